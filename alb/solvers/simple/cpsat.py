"""Solves the assignment model with CP-SAT, from the balance of the ranked positional weights."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from alb.errors import InputError
from alb.problems.answer import Answer, Budget
from alb.problems.cpsat import Session
from alb.problems.decoder import Ints
from alb.problems.simple import Simple, bounds, model
from alb.solvers.simple.filling import Found, answer, fill_line
from alb.solvers.simple.network import BACKWARD, FORWARD, Network, squared_smoothness, station_count
from alb.solvers.simple.rules import fill_by_weight
from alb.solvers.spec import NoParams

MOST_CHOICES = 1_000_000
"""Pairs of a task and a station."""


def solve(problem: Simple, params: NoParams, budget: Budget, seed: int) -> Answer:
    network = Network.of(problem.whole)
    best = fill_line(problem, network, partial(fill_by_weight, network))
    session = Session(budget.effort_or(30), budget.deadline(), seed)
    found = {}
    for number, objective in enumerate(problem.objectives):
        share = 1 / (len(problem.objectives) - number)
        found[objective.measure] = _STAGES[objective.measure](problem, network, best, session, share)
        best = found[objective.measure].best
    return answer(problem, network, found, cut_short=session.cut_short)


def _stations(problem: Simple, network: Network, best: Ints, session: Session, share: float) -> Found:
    lower = bounds.fewest_stations(problem.whole.times, problem.capacity)
    stations = min(station_count(best), problem.most_stations)
    if lower >= min(station_count(best), stations + 1):
        return Found(best, lower, True)
    goal = partial(model.minimise_stations, capacity=problem.capacity, lower=lower)
    return _minimise(network, best, stations, problem.capacity, goal, lower, station_count, session, share)


def _cycle(problem: Simple, network: Network, best: Ints, session: Session, share: float) -> Found:
    lower = bounds.shortest_cycle(problem.whole.times, problem.most_stations)
    upper = min(network.largest_load(best), problem.capacity)
    if lower >= min(network.largest_load(best), upper + 1):
        return Found(best, lower, True)
    goal = partial(model.minimise_cycle, lower=lower, upper=upper)
    return _minimise(
        network, best, problem.most_stations, upper, goal, lower, network.largest_load, session, share
    )


def _smoothness(problem: Simple, network: Network, best: Ints, session: Session, share: float) -> Found:
    stations, total = problem.stations or station_count(best), problem.whole.total
    lower = bounds.shortest_cycle(problem.whole.times, stations)

    def square(station_of: Ints) -> int:
        return squared_smoothness(network.loads(station_of), stations)

    if lower > problem.capacity:
        return Found(best, 0, True)
    if stations >= len(network):
        return Found(network.each_alone, square(network.each_alone), True)
    most_idle = (
        math.isqrt(square(best)) if network.largest_load(best) <= problem.capacity else problem.capacity
    )
    if stations * most_idle**2 >= 2**53:
        raise InputError(
            "The times have too many digits for CP-SAT to square; round them, or set solver=exact."
        )
    upper = min(problem.capacity, total // stations + most_idle)
    goal = partial(model.minimise_square, total=total, lower=lower, upper=upper, most_idle=most_idle)
    return _minimise(network, best, stations, max(1, upper), goal, 0, square, session, share)


def _minimise(
    network: Network,
    best: Ints,
    stations: int,
    capacity: int,
    goal: Callable[[model.Assignment], None],
    lower: int,
    measure: Callable[[Ints], int],
    session: Session,
    share: float,
) -> Found:
    reach = np.maximum(1, -(-network.positional_weights // capacity)).tolist()
    windows = [
        range(head - 1, stations - tail + 1)
        for head, tail in zip(reach[BACKWARD], reach[FORWARD], strict=True)
    ]
    if (choices := sum(map(len, windows))) > MOST_CHOICES:
        raise InputError(
            f"The CP-SAT model would have {choices:,} pairs of a task and a station, and "
            f"{MOST_CHOICES:,} is the limit; set solver=exact."
        )
    fits = station_count(best) <= stations and network.largest_load(best) <= capacity
    line = model.assignment(network.whole, windows, stations, best.tolist() if fits else [], session)
    if line is None:
        return Found(best, lower, False)
    goal(line)
    solved = session.solve(line.model, share=share)
    if solved.found:
        places = np.unique(
            [solved.solver.value(station) for station in line.station_of], return_inverse=True
        )[1]
        best = min(places, best, key=measure) if fits else places
        lower = max(lower, math.ceil(solved.solver.best_objective_bound - 1e-6))
    return Found(best, lower, solved.proved)


_STAGES = {"stations": _stations, "cycle_time": _cycle, "smoothness": _smoothness}
