"""The simple line as a CP-SAT model: each task goes to one of the stations that it can reach."""

from collections.abc import Sequence
from dataclasses import dataclass

from ortools.sat.python import cp_model

from alb.problems.cpsat import Session
from alb.problems.simple.whole import WholeLine


@dataclass(frozen=True)
class Assignment:
    model: cp_model.CpModel
    station_of: list[cp_model.IntVar]
    """From 0."""
    loads: list[cp_model.LinearExpr]


def assignment(
    whole: WholeLine, windows: Sequence[range], stations: int, hint: Sequence[int], session: Session
) -> Assignment | None:
    """The rules of precedence, without a limit on the loads. `windows` holds each task's stations.

    Returns None if the time limit passes first.
    """
    model = cp_model.CpModel()
    station_of = [model.new_int_var(0, stations - 1, "") for _ in windows]
    terms: list[list[cp_model.LinearExprT]] = [[] for _ in range(stations)]
    for task, window in enumerate(windows):
        if session.spent:
            return None
        choices = [model.new_bool_var("") for _ in window]
        model.add_exactly_one(choices)
        model.add(station_of[task] == cp_model.LinearExpr.weighted_sum(choices, list(window)))
        for station, choice in zip(window, choices, strict=True):
            terms[station].append(whole.times[task] * choice)
            if hint:
                model.add_hint(choice, hint[task] == station)
    for before, after in whole.line.arcs:
        model.add(station_of[before] <= station_of[after])
    return Assignment(model, station_of, [cp_model.LinearExpr.sum(load) for load in terms])


def minimise_stations(line: Assignment, capacity: int, lower: int) -> None:
    model = line.model
    used = model.new_int_var(lower, len(line.loads), "stations")
    for station in line.station_of:
        model.add(station < used)
    for number, load in enumerate(line.loads):
        model.add(load <= capacity)
        if number >= lower:
            closed = model.new_bool_var("")
            model.add(used <= number).only_enforce_if(closed)
            model.add(used > number).only_enforce_if(~closed)
            model.add(load + capacity * closed <= capacity)
    model.minimize(used)


def minimise_cycle(line: Assignment, lower: int, upper: int) -> None:
    cycle = line.model.new_int_var(lower, upper, "cycle")
    for load in line.loads:
        line.model.add(load <= cycle)
    line.model.minimize(cycle)


def minimise_square(line: Assignment, total: int, lower: int, upper: int, most_idle: int) -> None:
    """The squared smoothness. The largest load needs no rule of its own: a larger value only costs more."""
    model = line.model
    largest = model.new_int_var(lower, upper, "largest")
    idles = [model.new_int_var(0, most_idle, "") for _ in line.loads]
    squares = [model.new_int_var(0, most_idle**2, "") for _ in line.loads]
    for load, idle, square in zip(line.loads, idles, squares, strict=True):
        model.add(load + idle == largest)
        model.add_multiplication_equality(square, [idle, idle])
    model.add(sum(idles) + total == len(idles) * largest)
    model.minimize(sum(squares))
