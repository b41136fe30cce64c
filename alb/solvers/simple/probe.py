"""Asks whether a line fits a number of stations at a cycle time, by three searches that take turns."""

from dataclasses import dataclass

import numpy as np

from alb.problems.decoder import Ints
from alb.solvers.simple import branching
from alb.solvers.simple.branching import EITHER, EXHAUSTED, FULL, LIMIT, NODES, STEPS, USED
from alb.solvers.simple.candidates import all_tasks
from alb.solvers.simple.enumeration import Listing
from alb.solvers.simple.goal import Goal
from alb.solvers.simple.graph import Graph
from alb.solvers.simple.memory import FRONT, KIND, OPEN, PARENT, TASKS, Memory, grown, row_bytes
from alb.solvers.simple.meter import Meter
from alb.solvers.simple.network import BACKWARD, FORWARD

DIRECTIONS = (EITHER, FORWARD, BACKWARD)
_FIRST_TURN, _LONGEST_TURN = 50_000, 2_000_000


@dataclass
class _Search:
    goal: Goal
    memory: Memory
    counters: Ints


class Probe:
    """It goes on from where it stopped. For smoothness it finds ever smoother balances."""

    def __init__(
        self,
        graph: Graph,
        stations: int,
        values: Ints,
        weights: tuple[Ints, Ints],
        listings: tuple[Listing, Listing],
        memory_bytes: float,
    ) -> None:
        self.graph, self.listings = graph, listings
        self.exhausted = False
        """No balance exists, or none that is smoother."""
        tasks = all_tasks(len(graph.times))
        # One share more than there are searches, for a table is copied when it grows.
        self.most_rows = int(memory_bytes / (len(DIRECTIONS) + 1) / row_bytes(len(tasks)))
        self.searches = []
        for direction in DIRECTIONS:
            scratch = np.zeros(len(weights[1]), np.int64), np.zeros(stations + 1, np.int64)
            goal = Goal(stations, direction, values, *weights, *scratch)
            rows, queues = np.zeros((2, TASKS + len(tasks)), np.int64), np.zeros(stations, np.int64)
            rows[1, KIND], rows[1, TASKS:], queues[0] = OPEN, tasks, 1
            counters = np.zeros(LIMIT + 1, np.int64)
            counters[USED] = 2
            self.searches.append(_Search(goal, Memory(rows, np.zeros(1, np.int64), queues), counters))

    @property
    def full(self) -> bool:
        """Every search has run out of memory."""
        return not self.searches

    def run(self, meter: Meter, until: float, limit: int = 0) -> Ints | None:
        """Each task's station, if found before the meter reads `until`. Squared idle time stays below `limit`."""
        while self.searches and not self.exhausted and meter.steps < until and not meter.spent:
            search = min(self.searches, key=lambda search: search.counters[STEPS])
            counters = search.counters
            steps, nodes, counters[LIMIT] = int(counters[STEPS]), int(counters[NODES]), limit
            turn = min(max(_FIRST_TURN, steps // 4), _LONGEST_TURN)
            outcome = branching.search(
                self.graph, search.goal, search.memory, self.listings, counters, steps + turn
            )
            meter.steps += int(counters[STEPS]) - steps
            meter.nodes += int(counters[NODES]) - nodes
            self.exhausted = outcome == EXHAUSTED
            if outcome == FULL:
                self._grow(search)
            elif outcome > 0:
                return _stations(search.memory.rows, outcome, len(self.graph.times))
        return None

    def _grow(self, search: _Search) -> None:
        rows = len(search.memory.rows)
        size = min(self.most_rows, max(4 * rows, 2 * len(self.listings[0].loads)))
        if size > rows:
            search.memory = grown(search.memory, size, int(search.counters[USED]))
        else:
            self.searches = [other for other in self.searches if other is not search]


def _stations(rows: Ints, row: int, size: int) -> Ints:
    front: list[Ints] = []
    back: list[Ints] = []
    while parent := rows[row, PARENT]:
        load = (rows[row, TASKS:] ^ rows[parent, TASKS:]).astype("<i8").view(np.uint8)
        end = front if rows[row, FRONT] > rows[parent, FRONT] else back
        end.append(np.flatnonzero(np.unpackbits(load, bitorder="little")))
        row = parent
    station_of = np.zeros(size, np.int64)
    for station, tasks in enumerate(front[::-1] + back):
        station_of[tasks] = station
    return station_of
