"""Proves a front by epsilon constraints, or adds the points that it lacks."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from alb.problems.rebalancing import Rebalancing
from alb.problems.simple.bounds import least_square, shortest_cycle
from alb.solvers.rebalancing.local import LocalSearch
from alb.solvers.simple.network import BACKWARD, FORWARD, Network

if TYPE_CHECKING:
    from alb.problems.cpsat import Session

Gap = tuple[int, int]
"""The balances with at least so many unchanged tasks, and a squared smoothness below so much."""

_MOST_CHOICES = 30_000
"""Pairs of a task and a station, beyond which CP-SAT gets nowhere."""


@dataclass
class Proof:
    problem: Rebalancing
    search: LocalSearch
    empty: list[Gap] = field(default_factory=list)
    """The gaps that hold no balance."""

    def __post_init__(self) -> None:
        whole, stations = self.problem.afresh.whole, self.problem.stations
        cycle = shortest_cycle(whole.times, stations)
        least = (
            least_square(whole.total, stations, cycle) if cycle <= self.problem.afresh.capacity else self.any
        )
        self.empty += [(int(self.problem.bounds()["unchanged_tasks"]) + 1, self.any), (0, least)]

    @property
    def any(self) -> int:
        """More than any balance's squared smoothness."""
        return self.problem.stations * self.problem.afresh.capacity**2 + 1

    @property
    def within_reach(self) -> bool:
        return len(self.problem.line) * self.problem.stations <= _MOST_CHOICES and self.any < 2**60

    def values(self, station_of: np.ndarray) -> tuple[int, int]:
        """The unchanged tasks and the squared smoothness."""
        loads = [0] * self.problem.stations
        for station, time in zip(station_of.tolist(), self.problem.afresh.whole.times, strict=True):
            loads[station] += time
        largest = max(loads)
        return int((station_of == self.problem.current).sum()), sum((largest - load) ** 2 for load in loads)

    def open_gaps(self) -> list[Gap]:
        """Where a balance would better the front, with the fewest moves first. None means it is whole."""
        points = [self.values(point) for point in self.search.front]
        counts, squares = [count + 1 for count, _ in points], [square for _, square in points]
        gaps = zip([*counts, 0], [self.any, *squares], strict=True)
        return [
            gap for gap in gaps if not any(gap[0] >= count and gap[1] <= top for count, top in self.empty)
        ]

    def extend(self, session: "Session") -> None:
        """Settle one gap after another, until one resists."""
        from alb.problems.rebalancing.model import smoother_than

        tried = set()
        while (gaps := self.open_gaps()) and gaps[0] not in tried and not session.spent:
            tried.add(gap := gaps[0])
            line = smoother_than(self.problem, *gap, self._work[BACKWARD], self._work[FORWARD], session)
            if line is None:
                self.empty += [] if session.spent else [gap]
                continue
            solved, square = session.solve(line.model), gap[1]
            if solved.found:
                self.search.offer(found := np.array([solved.solver.value(at) for at in line.station_of]))
                square = self.values(found)[1]
            if solved.proved:
                self.empty.append((gap[0], square))

    @cached_property
    def _work(self) -> list[list[int]]:
        return Network.of(self.problem.afresh.whole).positional_weights.tolist()
