"""Rounds of annealing along the front.

Each starts from a point of the front, allows about as many moves as that point or its neighbour has, and seeks
smoother loads. Prices and temperatures are drawn anew for each round, so that no line needs its own tuning.
"""

import math
from itertools import accumulate, chain

import numpy as np

from alb.problems.answer import Deadline
from alb.problems.decoder import Ints
from alb.problems.draws import stream
from alb.problems.rebalancing import Rebalancing
from alb.problems.rebalancing.archive import archive_size, assignments
from alb.solvers.rebalancing.annealing import anneal

STEPS = 10_000_000
"""The proposals that make one unit of effort."""
_LONGEST_ROUND = 1_000_000


class LocalSearch:
    """It numbers the tasks by their current station, and within that by precedence."""

    def __init__(self, problem: Rebalancing, seed: int) -> None:
        precedence, size = problem.line.precedence, len(problem.line)
        self.stations, self.capacity = problem.stations, problem.afresh.capacity
        mended = [min(station, self.stations - 1) for station in problem.current]
        for task in precedence.order:
            mended[task] = max(
                [mended[task], *(mended[earlier] for earlier in precedence.predecessors[task])]
            )
        self.tasks = sorted(precedence.order, key=mended.__getitem__)
        self.number = np.argsort(self.tasks)
        sides = [
            side[task] for task in self.tasks for side in (precedence.predecessors, precedence.successors)
        ]
        starts = list(accumulate(map(len, sides), initial=2 * size + 1))
        self.links = np.array([*starts, *self.number[list(chain(*sides))]], np.int64)
        current = [min(station, self.stations) for station in problem.current]
        columns = np.array([problem.afresh.whole.times, current, mended], np.int64)
        self.times, self.current, self.mended = np.ascontiguousarray(columns[:, self.tasks])
        self.archive = np.zeros(archive_size(size), np.int64)
        self.random, self.draws = stream(seed), np.random.default_rng(abs(seed))
        self.steps = 0
        self._round(self.mended.copy(), 0, 0)

    @property
    def front(self) -> list[Ints]:
        """Each point's station for each task, with the most unchanged tasks first."""
        return [point[self.number] for point in assignments(self.archive, len(self.tasks))]

    def offer(self, station_of: Ints) -> None:
        """Add a balance found elsewhere, unless one as good is known."""
        self._round(np.asarray(station_of, np.int64)[self.tasks], 0, 0)

    def run(self, steps: float, deadline: Deadline) -> bool:
        """Make about so many proposals. Returns whether the deadline left time for them all."""
        end = self.steps + steps
        while self.steps < end:
            if deadline.passed():
                return False
            self._round(*self._plan())
        return True

    def _plan(self) -> tuple[Ints, int, int]:
        """A round's start, the unchanged tasks that it wants, and its steps."""
        size, points = len(self.tasks), assignments(self.archive, len(self.tasks))
        steps = min(_LONGEST_ROUND, int(size * self._between(100, 2000)))
        if not points:
            return self.mended.copy(), 0, steps
        counts = [int((point == self.current).sum()) for point in points]
        reach = 1 + size // 70
        wanted = int(self.draws.integers(counts[-1] - reach, counts[0] + 3 * reach + 1))
        # The first point with fewer than wanted, the one before it, or now and then the line as it is.
        starts, after = [self.mended, *points, points[-1]], 1 + sum(count >= wanted for count in counts)
        return (
            starts[0 if self.draws.random() < 0.1 else after - self.draws.integers(2)].copy(),
            wanted,
            steps,
        )

    def _between(self, low: float, high: float) -> float:
        return low * (high / low) ** self.draws.random()

    def _round(self, station_of: Ints, wanted: int, steps: int) -> None:
        loads = np.zeros(self.stations, np.int64)
        np.add.at(loads, station_of, self.times)
        least = max(loads.mean(), self.times.max())
        ceiling = min(self.capacity, math.ceil(least + (loads.max() - least) * self.draws.uniform(0.5, 1.1)))
        hot = max(1.0, self.times.mean()) / math.sqrt(self.stations) * self._between(0.04, 1)
        prices = np.array([hot, hot / 5, self._between(0.1, 3), hot * self._between(0.5, 10)])
        line = (self.links, self.times, self.current, self.capacity)
        anneal(*line, self.archive, self.random, station_of, loads, wanted, ceiling, prices, steps)
        self.steps += steps
