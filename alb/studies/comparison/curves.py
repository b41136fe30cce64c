"""Convergence, fronts and performance profiles."""

from bisect import bisect_right
from collections.abc import Sequence
from statistics import fmean, quantiles
from typing import TypeVar

from alb.studies.comparison.from_runs import by_instance, front_of
from alb.studies.comparison.results import Results
from alb.studies.document import Block
from alb.studies.drawings import words
from alb.studies.figures import Chart, Panel, Series
from alb.studies.grid import GridRow

T = TypeVar("T")

_MOST_SERIES = 7
_MOST_CURVES = 30
_STEPS = 60


def _spread_over(items: Sequence[T], most: int) -> Sequence[T]:
    """At most so many items, evenly from the first to the last."""
    return items if len(items) <= most else [items[at * (len(items) - 1) // (most - 1)] for at in range(most)]


def _selection(results: Results, panels: int) -> str:
    """What a figure leaves out, for its caption."""
    parts = [f"{panels} of the {len(results.contests)} instances"] * (panels < len(results.contests))
    parts += [f"the {_MOST_SERIES} best solvers"] * (len(results.solvers) > _MOST_SERIES)
    return f" Shown for {' and '.join(parts)}." if parts else ""


def _shown(rows: Sequence[GridRow], results: Results, most: int) -> Sequence[list[GridRow]]:
    leaders = results.leaders(_MOST_SERIES)
    return _spread_over(list(by_instance([row for row in rows if row.solver in leaders]).values()), most)


def convergence_blocks(rows: Sequence[GridRow], results: Results, most: int) -> list[Block]:
    """The best cost so far, with a panel for each of at most so many instances."""
    panels = [
        Panel(series, group[0].instance, "Evaluations", "Best cost so far", log_x=True)
        for group in _shown(rows, results, most)
        if (series := [curve for row in group if (curve := _band(row))])
    ]
    caption = (
        f"Convergence: the median of up to {_MOST_CURVES} replicates, in a band between their quartiles. "
        "The cost is what each search minimises: de, sa and ga share one, and other solvers may have their "
        f"own scale.{_selection(results, len(panels))}"
    )
    return [Chart("convergence", caption, panels)] if panels else []


def _band(row: GridRow) -> Series | None:
    outputs = [record.output for record in row.records[:_MOST_CURVES]]
    curves = [[step for step in output.get("curve", ()) if step[1] is not None] for output in outputs]
    if not (curves := [curve for curve in curves if curve]):
        return None
    end = max(1, *(output.get("evaluations", 0) for output in outputs), *(curve[-1][0] for curve in curves))
    # The first few evaluations are random guesses, whose costs would flatten the rest.
    start = max(1, end / 1000, *(curve[0][0] for curve in curves))
    counts = sorted({round(start * (end / start) ** (step / _STEPS)) for step in range(_STEPS + 1)})
    costs = [[_cost_at(curve, at) for curve in curves] for at in counts]
    if len(curves) == 1:
        return Series(row.solver, counts, [cost for (cost,) in costs], "steps")
    low, median, high = zip(*(quantiles(each, method="inclusive") for each in costs), strict=True)
    return Series(row.solver, counts, median, "steps", low, high)


def _cost_at(curve: Sequence[Sequence[float]], evaluations: float) -> float:
    return curve[bisect_right(curve, evaluations, key=lambda step: step[0]) - 1][1]


def front_charts(rows: Sequence[GridRow], results: Results, most: int) -> list[Block]:
    """Each solver's best points over its replicates, in the first two objectives."""
    panels = []
    for group in _shown([row for row in rows if row.case.problem.pareto], results, most):
        x, y = group[0].case.problem.objectives[:2]
        series = [_joint_front(row) for row in group]
        panels.append(Panel(series, group[0].instance, words(x.measure), words(y.measure)))
    caption = f"Each solver's front, joined over its replicates.{_selection(results, len(panels))}"
    return [Chart("fronts", caption, panels)] if panels else []


def _joint_front(row: GridRow) -> Series:
    from alb.stats.fronts import non_dominated

    objectives = row.case.problem.objectives[:2]
    points = [point for record in row.records for point in front_of(record, objectives)]
    best = list(non_dominated(points)) if points else []
    signs = [1 if objective.goal == "smaller" else -1 for objective in objectives]
    x, y = ([point[axis] * sign for point in best] for axis, sign in enumerate(signs))
    return Series(row.solver, x, y, "points")


def profile_chart(results: Results) -> Chart:
    """Dolan and Moré's profile of the mean over replicates. A solver with a failed run never solves there."""
    ratios = all(value > 0 for contest in results.contests for value in contest.found)
    behind: dict[str, list[float]] = {solver: [] for solver in results.solvers}
    for contest in results.contests:
        finished = [solver for solver, sample in contest.samples.items() if None not in sample.values]
        means = {solver: fmean(contest.penalised(solver)) for solver in finished}
        best = min(means.values(), key=lambda mean: contest.sign * mean, default=0)
        for solver, mean in means.items():
            behind[solver].append(round((mean / best) ** contest.sign if ratios else abs(mean - best), 12))
    shown = results.leaders(_MOST_SERIES)
    start = int(ratios)
    end = start + 1.05 * (
        max((value - start for solver in shown for value in behind[solver]), default=0) or 1
    )
    series = []
    for solver in shown:
        values = sorted(behind[solver])
        steps = sorted({start, *values, end})
        shares = [100 * bisect_right(values, step) / len(results.contests) for step in steps]
        series.append(Series(solver, steps, shares, "steps"))
    label = "Ratio to the best solver" if ratios else "Distance from the best solver"
    caption = (
        "Performance profile: the share of instances on which a solver's mean is this close to the best "
        f"solver's. Higher is better.{_selection(results, len(results.contests))}"
    )
    return Chart("profile", caption, [Panel(series, "", label, "Instances (%)", log_x=ratios)])
