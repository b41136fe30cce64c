"""The decoder of Ghandi Bidgoli and Karimi (2020), which takes tasks strictly in order, and their baseline."""

from collections.abc import Sequence

import numpy as np

from alb.errors import InputError
from alb.problems.answer import Answer, Budget
from alb.problems.balance import Balance
from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.two_sided.problem import TwoSided
from alb.problems.two_sided.shop import (
    EITHER,
    NONE,
    ZERO,
    Shop,
    fits,
    inner_kernel,
    measure,
    open_shop,
    place,
    plan_size,
    planned_balance,
    side_of,
    skill_at,
    start_of,
    vacate,
)
from alb.solvers.spec import NoParams


def refuse_demanded_chance(problem: TwoSided) -> None:
    if problem.settings.chance is not None:
        raise InputError("A paper's algorithm cannot demand a chance; use solver=auto, exact, de, sa or ga.")


@inner_kernel
def _station(shop: Shop, task: int, position: int) -> int:
    """A task for either side goes right only if every model can start it sooner there."""
    if side_of(shop, task) != EITHER:
        return 2 * position + side_of(shop, task)
    sooner = True
    for model in range(shop.models):
        sooner &= start_of(shop, task, 2 * position + 1, model) < start_of(shop, task, 2 * position, model)
    return 2 * position + int(sooner)


@inner_kernel
def _merge(shop: Shop, order: Ints, opening: int, position: int) -> None:
    """Give the last mated station's tasks to one side, if their sides and times allow it."""
    needs_left = needs_right = False
    for task in order[opening:]:
        needs_left |= side_of(shop, task) == 0
        needs_right |= side_of(shop, task) == 1
    station = 2 * position + int(needs_right)
    skill = skill_at(shop, station)
    if (needs_left and needs_right) or skill == NONE:
        return
    for model in range(shop.models):
        load = 0.0
        for task in order[opening:]:
            load += shop.times[(task * shop.skills + skill) * shop.models + model]
        if load > shop.limit:
            return
    vacate(shop, station)
    vacate(shop, station ^ 1)
    for step in range(opening, shop.tasks):
        fits(shop, order[step], station, skill)
        place(shop, step, order[step], station, skill)


@lean_kernel
def mean_objective(ints: Ints, reals: Reals, work: Ints, fastest: Ints, order: Ints, draws: int) -> float:
    """The weighted sum of an order, over the sets of drawn times or, with none, on the planned times.

    The paper knows one skill. With several, a station takes the `fastest` for its first task.
    """
    total = 0.0
    for draw in range(min(1, draws), draws + 1):
        shop = open_shop(ints, reals, work, draw)
        position = opening = ZERO
        for step in range(shop.tasks):
            task = order[step]
            station = _station(shop, task, position)
            skill = fastest[task] if skill_at(shop, station) == NONE else skill_at(shop, station)
            if not fits(shop, task, station, skill) and step:
                position, opening = position + 1, step
                station, skill = _station(shop, task, position), fastest[task]
                fits(shop, task, station, skill)
            place(shop, step, task, station, skill)
        _merge(shop, order, opening, position)
        total += measure(shop, reals, position + 1)[4]
    return total / max(1, draws)


def fastest_skills(problem: TwoSided) -> Ints:
    return np.array([able[0] for able in problem.whole.able], np.int64)


def decode(problem: TwoSided, order: Sequence[int]) -> Balance:
    """The balance of an order that respects precedence, on the planned times."""
    work = np.zeros(plan_size(problem), np.int64)
    mean_objective(*problem.packed, work, fastest_skills(problem), np.array(order, np.int64), 0)
    return planned_balance(problem, work)


def greedy(problem: TwoSided, params: NoParams, budget: Budget, seed: int) -> Answer:
    """Always take the task with the most successors, direct or not, and the first listed on a tie.

    Such a task is always ready, as each of its predecessors has more.
    """
    refuse_demanded_chance(problem)
    successors = [bits.bit_count() for bits in problem.line.precedence.descendants]
    order = sorted(range(len(successors)), key=lambda task: -successors[task])
    return Answer((decode(problem, order),), evaluations=1)
