"""Runs a solver and passes its balances through the problem's checker."""

from collections.abc import Mapping, Sequence
from typing import Any

from alb.errors import AlbError
from alb.problems.answer import Answer, Budget
from alb.problems.problem import Problem, ranking
from alb.solvers.registry import find_solver
from alb.solvers.result import Point, Result

_NOISE = 1e-9


def run_solver(
    problem: Problem,
    solver: str,
    params: Mapping[str, Any] | None = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> Result:
    """Solve, check and measure."""
    spec = find_solver(problem.name, solver)
    return checked(problem, spec.solve(problem, params or {}, budget or Budget(), seed))


def checked(problem: Problem, answer: Answer) -> Result:
    """Measure an answer. A balance that breaks a rule, or betters a claimed bound, fails the run."""
    points = []
    for balance in answer.balances:
        check = problem.check(balance)
        if not check.feasible:
            raise AlbError(
                f"The solver's balance fails the check: {' '.join((check.violations or check.undecided)[:3])}"
            )
        points.append(Point(check.measures, balance, check.details))
    points.sort(key=lambda point: ranking(problem.objectives, point.measures))
    bound = _tightest(problem, problem.bounds(), answer.bound)
    common: dict[str, Any] = {
        "evaluations": answer.evaluations,
        "curve": answer.curve,
        "repeatable": not answer.cut_short,
        "info": answer.info,
    }
    if not points:
        return Result("infeasible" if answer.proved else "unknown", bound=bound, **common)
    best = points[0]
    gaps = [
        ranking([item], best.measures)[0] - ranking([item], bound)[0]
        for item in problem.objectives
        if item.measure in bound
    ]
    first = problem.objectives[0].measure
    if first in bound and gaps[0] < -_NOISE * max(1, abs(bound[first])):
        raise AlbError(f"A balance with {first} {best.measures[first]:g} betters the bound {bound[first]:g}.")
    at_bound = not problem.pareto and len(gaps) == len(problem.objectives) and max(gaps) <= 0
    if answer.proved and not problem.pareto:
        bound = {item.measure: best.measures[item.measure] for item in problem.objectives}
    front = _non_dominated(problem, points) if problem.pareto else ()
    status: Any = "optimal" if answer.proved or at_bound else "feasible"
    return Result(status, best.measures, best.stations, best.details, front, bound, **common)


def _tightest(problem: Problem, *bounds: Mapping[str, float]) -> dict[str, float]:
    tightest = {}
    for item in problem.objectives:
        if values := [bound[item.measure] for bound in bounds if item.measure in bound]:
            tightest[item.measure] = max(values) if item.goal == "smaller" else min(values)
    return tightest


def _non_dominated(problem: Problem, ordered: Sequence[Point]) -> tuple[Point, ...]:
    kept: dict[tuple[float, ...], Point] = {}
    for point in ordered:
        values = ranking(problem.objectives, point.measures)
        if not any(all(a <= b for a, b in zip(other, values, strict=True)) for other in kept):
            kept[values] = point
    return tuple(kept.values())
