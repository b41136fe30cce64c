"""A two-sided line in whole numbers, as solvers see it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from alb.lines.line import Line
from alb.lines.scale import common_scale
from alb.problems.balance import Balance, Station
from alb.problems.two_sided.work import Work

LEFT, RIGHT = 0, 1
_SIDES = {"L": (LEFT,), "R": (RIGHT,), "E": (LEFT, RIGHT)}


@dataclass(frozen=True)
class WholeWork:
    """Solvers number a station `2 * position + side`, with positions from 0."""

    line: Line
    work: Work
    times: tuple[tuple[tuple[int, ...], ...], ...]
    """The charged times, by task, skill and model."""
    scale: int
    """The units in a time of 1."""
    capacity: int
    """The cycle time, or all the work if that is less."""
    waits: bool

    @classmethod
    def of(cls, line: Line, work: Work, cycle_time: Fraction, waits: bool) -> "WholeWork":
        scale = common_scale(time for task in work.charged for row in task for time in row)
        times = tuple(
            tuple(tuple(time.numerator * (scale // time.denominator) for time in row) for row in task)
            for task in work.charged
        )
        total = sum(max(map(max, task)) for task in times)
        capacity = min(total, math.floor(cycle_time * scale))
        return cls(line, work, times, scale, capacity, waits and not work.straight)

    @cached_property
    def sides(self) -> tuple[tuple[int, ...], ...]:
        """The sides on which each task may be done."""
        return tuple(_SIDES[side] for side in self.work.sides)

    @cached_property
    def able(self) -> tuple[tuple[int, ...], ...]:
        """The skills at which each task fits the cycle, the fastest first."""
        totals = (list(map(sum, task)) for task in self.times)
        ranked = (sorted(range(len(row)), key=row.__getitem__) for row in totals)
        return tuple(
            tuple(skill for skill in skills if max(task[skill]) <= self.capacity)
            for task, skills in zip(self.times, ranked, strict=True)
        )

    @cached_property
    def fastest(self) -> tuple[tuple[int, ...], ...]:
        """The least time of each task, by task and model."""
        return tuple(
            tuple(map(min, zip(*(task[skill] for skill in able), strict=True)))
            for task, able in zip(self.times, self.able, strict=True)
        )

    @cached_property
    def costs(self) -> tuple[Fraction, ...]:
        return self.work.costs or (Fraction(0),) * len(self.work.skills)

    def with_capacity(self, capacity: int) -> "WholeWork":
        """A tighter line, whose balances fit this one. A task that no longer fits fills its station."""
        times = tuple(
            tuple(
                tuple(time if time > self.capacity else min(time, capacity) for time in row) for row in task
            )
            for task in self.times
        )
        return replace(self, times=times, capacity=capacity)

    def balance(self, order: Iterable[int], places: Sequence[int], skills: Sequence[int]) -> Balance:
        """The balance from the tasks in working order, and each task's station and skill.

        Positions that stay empty are closed up.
        """
        groups: dict[int, list[int]] = {}
        for task in order:
            groups.setdefault(places[task], []).append(task)
        positions = {old: new for new, old in enumerate(sorted({place // 2 for place in groups}), 1)}
        return tuple(
            Station(
                positions[place // 2],
                tuple(self.line.tasks[task] for task in tasks),
                None if self.work.straight else "LR"[place % 2],
                self.work.skills[skills[tasks[0]]] or None,
            )
            for place, tasks in sorted(groups.items())
        )

    def spread_out(self) -> Balance:
        """Each task in a mated station of its own, at its fastest skill."""
        order = self.line.precedence.order
        places = [0] * len(order)
        for position, task in enumerate(order):
            places[task] = 2 * position + self.sides[task][0]
        return self.balance(order, places, [able[0] for able in self.able])
