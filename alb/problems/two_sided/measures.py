"""The measures of a two-sided balance."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from alb.problems.balance import Balance
from alb.problems.simple.loads import root
from alb.problems.two_sided.schedule import Step, Timing
from alb.problems.two_sided.settings import Settings
from alb.problems.two_sided.work import Work
from alb.schema import plain


def line_measures(
    work: Work, cycle_time: Fraction, balance: Balance, steps: Sequence[Step], timings: Sequence[Timing]
) -> dict[str, float]:
    """A station without tasks has no worker, and does not count."""
    skills = {step.station: step.skill for step in steps}
    mated, stations = len({balance[number].position for number in skills}), len(skills)
    measures: dict[str, float] = {"mated_stations": mated, "stations": stations}
    if work.costs is not None:
        measures["labour_cost"] = plain(sum(work.costs[skill] for skill in skills.values()))
    measures["cycle_time"] = plain(cycle_time)
    if not stations:
        return measures
    # Smoothness compares loads under summed mixing, and otherwise finish times; an empty side's is 0.
    rows = [[(each.loads if work.summed else each.finishes)[at] for at in skills] for each in timings]
    empty = 0 if work.straight else max(0, 2 * mated - stations)
    peak = max(map(max, rows))
    squares = (sum((peak - value) ** 2 for value in row) + empty * peak**2 for row in rows)
    square = sum(map(Fraction.__mul__, work.charged_shares, squares), Fraction(0))
    content = sum(work.weighted[step.task][step.skill] for step in steps)
    efficiency = content / (cycle_time * stations)
    return measures | {"efficiency": plain(efficiency), "smoothness": root(square / stations)}


def sum_factors(settings: Settings) -> tuple[float, float, float, float]:
    """What the weighted sum multiplies by mated stations, stations, 1 / efficiency and smoothness."""
    mated, stations, efficiency, smoothness = settings.weights
    reference = settings.reference_smoothness or float(settings.cycle_time or 1)
    return mated, stations, efficiency * (settings.reference_efficiency or 1), smoothness / reference


def weighted_sum(settings: Settings, measures: Mapping[str, float]) -> float:
    """The objective of Ghandi Bidgoli and Karimi (2020). A line without work has no efficiency term."""
    inverse = 1 / measures["efficiency"] if measures["efficiency"] else 0
    terms = measures["mated_stations"], measures["stations"], inverse, measures["smoothness"]
    return sum(factor * term for factor, term in zip(sum_factors(settings), terms, strict=True))
