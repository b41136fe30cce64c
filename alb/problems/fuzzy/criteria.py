"""The six objectives, with their best and worst values.

Each is a weighted sum of a balance's *amounts*: its stations, its cycle time, and its copies of each tool.
No weight is negative. One station has the fewest stations and tools and the longest cycle, and a station
for each task has the reverse, so the best and worst values need no search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from alb.problems.fuzzy.numbers import Trapezoid

Amounts = Sequence[Fraction | int]


@dataclass(frozen=True)
class Criterion:
    measure: str
    weights: Amounts
    best: Fraction
    worst: Fraction

    def value(self, amounts: Amounts) -> Fraction:
        return _weighted(self.weights, amounts)

    def satisfaction(self, value: Fraction) -> Fraction:
        """From 0 at the worst value to 1 at the best. An objective that cannot vary is always satisfied."""
        if self.best == self.worst:
            return Fraction(1)
        return min(Fraction(1), max(Fraction(0), (value - self.worst) / (self.best - self.worst)))

    def linear(self) -> list[Fraction]:
        """The satisfaction as a constant, and then a slope for each amount."""
        if self.best == self.worst:
            return [Fraction(1), *(Fraction(0) for _ in self.weights)]
        return [term / (self.best - self.worst) for term in (-self.worst, *self.weights)]


def make_criteria(costs: Sequence[Trapezoid], least: Amounts, most: Amounts) -> tuple[Criterion, ...]:
    """The paper's F1 to F6. The four for cost shift the fuzzy total towards small values (Wan and Dong 2014)."""
    no_tools = [0] * len(costs)
    weights: dict[str, Amounts] = {
        "stations": [1, 0, *no_tools],
        "cost_left_spread": [0, 0, *(cost.lower - cost.least for cost in costs)],
        "cost_upper": [0, 0, *(cost.upper for cost in costs)],
        "cost_middle": [0, 0, *((cost.lower + cost.upper) / 2 for cost in costs)],
        "cost_right_spread": [0, 0, *(cost.most - cost.upper for cost in costs)],
        "cycle_time": [0, 1, *no_tools],
    }
    criteria = []
    for measure, row in weights.items():
        best, worst = (most, least) if measure == "cost_left_spread" else (least, most)
        criteria.append(Criterion(measure, row, _weighted(row, best), _weighted(row, worst)))
    return tuple(criteria)


def _weighted(weights: Amounts, amounts: Amounts) -> Fraction:
    return Fraction(sum(weight * amount for weight, amount in zip(weights, amounts, strict=True)))
