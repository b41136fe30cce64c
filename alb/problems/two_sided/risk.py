"""Follows a growing balance through a fixed set of drawn times, for searches that demand a chance."""

import math
from typing import TYPE_CHECKING

import numpy as np

from alb.problems.decoder import Reals
from alb.problems.two_sided.sampling import ROUNDING, SEARCH, Sampler
from alb.problems.two_sided.shop import Shop, inner_kernel

if TYPE_CHECKING:
    from alb.problems.two_sided.problem import TwoSided

_MOST_TIMES = 10_000_000


def search_draws(problem: "TwoSided", late: int) -> Reals:
    """Times by task, skill and draw, as shares of the cycle; none unless a chance is demanded.

    There are so many that a line which just meets the demand ends about `late` of them late.
    """
    tasks, skills, chance = len(problem.line), len(problem.work.skills), problem.settings.chance
    if chance is None:
        return np.empty((tasks, skills, 0))
    wanted = round(late / min(0.1, max(0.005, 1 - chance)))
    count = max(500, min(wanted, _MOST_TIMES // (tasks * skills)))
    sampler = Sampler(problem.work, problem.settings, count, (SEARCH,))
    return np.array([sampler.unit_times(task) for task in range(tasks)]) / (
        float(problem.cycle_time) * ROUNDING
    )


def allowed_late(chance: float | None, draws: int, margin: float) -> float:
    """The late draws that the demanded chance allows, plus `margin` standard errors."""
    chance = chance or 0
    return max(0.0, draws * (1 - chance) + margin * math.sqrt(draws * chance * (1 - chance)))


@inner_kernel
def _later(first: Reals, second: Reals) -> None:
    """Raise `first` to `second`."""
    for draw in range(len(first)):
        first[draw] = max(first[draw], second[draw])


@inner_kernel
def late_with(shop: Shop, times: Reals, ends: Reals, task: int, station: int, previous: int) -> int:
    """The draws that would be late somewhere, were a task to follow the task `previous` at a station.

    `ends` has a row for each task, and a last row for the latest end so far. `times` are this task's.
    """
    own, latest = ends[task], ends[shop.tasks]
    for draw in range(len(own)):
        own[draw] = 0
    if previous >= 0:
        _later(own, ends[previous])
    for arc in range(shop.ints[shop.graph + task], shop.ints[shop.graph + task + 1]):
        if shop.waits and shop.plan[shop.tasks + shop.ints[arc]] == station ^ 1:
            _later(own, ends[shop.ints[arc]])
    late = 0
    for draw in range(len(own)):
        own[draw] += times[draw]
        late += max(own[draw], latest[draw]) > 1
    return late


@inner_kernel
def accept_risk(ends: Reals, task: int) -> None:
    """Keep the ends that `late_with` last found for a task."""
    _later(ends[len(ends) - 1], ends[task])
