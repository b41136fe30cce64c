"""Simulates a balance under random task times. Each draw follows one unit down the whole line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alb.problems.balance import Balance
from alb.problems.compiled import kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.two_sided.sampling import ROUNDING, Sampler
from alb.problems.two_sided.schedule import Step

_Z = 1.959963984540054


@dataclass(frozen=True)
class Chance:
    """The share of draws that end on time, with Wilson's 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, on_time: int, draws: int) -> "Chance":
        centre = on_time + _Z**2 / 2
        radius = _Z * math.sqrt(on_time * (draws - on_time) / draws + _Z**2 / 4)
        value, scale = on_time / draws, draws + _Z**2
        low, high = (centre - radius) / scale, (centre + radius) / scale
        return cls(value, low if on_time else 0.0, high if on_time < draws else 1.0)


@kernel
def _run(times: Reals, ending: Ints, waits: Ints, limit: float, late: Ints, line_late: Ints) -> None:
    """Work through one mated station, and mark the draws that end late.

    `times` has a row for each step, which becomes its ends. `waits` holds pairs of a step and an earlier one.
    `ending` names the station that each step ends, or is -1.
    """
    steps, draws = times.shape
    for draw in range(draws):
        wait = 0
        for step in range(steps):
            start = 0.0
            while wait < len(waits) and waits[wait] == step:
                start = max(start, times[waits[wait + 1], draw])
                wait += 2
            times[step, draw] += start
            if ending[step] >= 0 and times[step, draw] > limit:
                late[ending[step]] += 1
                line_late[draw] = 1


def simulate(
    sampler: Sampler, balance: Balance, steps: Sequence[Step], cycle_time: float
) -> tuple[Chance, list[Chance]]:
    """The chance that every station ends on time, and each station's own."""
    by_position = defaultdict(list)
    for step in steps:
        by_position[balance[step.station].position].append(step)
    draws = sampler.count
    late, line_late = np.zeros(len(balance), np.int64), np.zeros(draws, np.int64)
    for mated in by_position.values():
        times = np.empty((len(mated), draws))
        rows = {step.task: row for row, step in enumerate(mated)}
        last: dict[int, int] = {}
        waits = []
        for row, step in enumerate(mated):
            times[row] = sampler.unit_times(step.task)[step.skill]
            previous = [last[step.station]] if step.station in last else []
            waits += [(row, earlier) for earlier in (*previous, *map(rows.get, step.across))]
            last[step.station] = row
        ending = np.array(
            [step.station if last[step.station] == rows[step.task] else -1 for step in mated], np.int64
        )
        _run(times, ending, np.array(waits, np.int64).ravel(), cycle_time * ROUNDING, late, line_late)
    each = [Chance.of(draws - count, draws) for count in late.tolist()]
    return Chance.of(draws - int(line_late.sum()), draws), each
