"""A straight line in whole numbers, as solvers see it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from alb.lines.line import Line
from alb.lines.scale import common_scale
from alb.problems.balance import Balance, Station


@dataclass(frozen=True)
class WholeLine:
    line: Line
    times: tuple[int, ...]
    unit: Fraction
    """The largest time of which every task's time is a multiple."""

    @classmethod
    def of(cls, line: Line) -> "WholeLine":
        factor = common_scale(line.times)
        scaled = [time.numerator * (factor // time.denominator) for time in line.times]
        divisor = math.gcd(*scaled) or 1
        return cls(line, tuple(time // divisor for time in scaled), Fraction(divisor, factor))

    @cached_property
    def total(self) -> int:
        return sum(self.times)

    def capacity(self, cycle_time: Fraction | None) -> int:
        """The units that a station can hold: at least one, and no more than there is work."""
        units = self.total if cycle_time is None else min(self.total, cycle_time // self.unit)
        return max(1, units)

    def balance(self, station_of: Iterable[int], stations: int = 0) -> Balance:
        """The balance that gives each task its station, without the stations that stay empty.

        Last tasks then get stations of their own until there are `stations`, which raises no load and
        leaves the line no less smooth.
        """
        places = list(station_of)
        groups: dict[int, list[str]] = {place: [] for place in sorted(set(places))}
        for task in self.line.precedence.order:
            groups[places[task]].append(self.line.tasks[task])
        spare = stations - len(groups)
        parts: list[list[str]] = []
        for tasks in groups.values():
            kept = len(tasks) - max(0, min(spare, len(tasks) - 1))
            spare -= len(tasks) - kept
            parts += [tasks[:kept], *([task] for task in tasks[kept:])]
        return tuple(Station(number, tuple(tasks)) for number, tasks in enumerate(parts, 1))
