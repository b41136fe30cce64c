"""What the steps of one exact solve share."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from alb.problems.decoder import Ints
from alb.solvers.simple.enumeration import Listing, make_listing
from alb.solvers.simple.goal import SCALE
from alb.solvers.simple.graph import Graph, graph_steps, make_graph
from alb.solvers.simple.hoffmann import fill_stations
from alb.solvers.simple.meter import Meter
from alb.solvers.simple.network import BACKWARD, FORWARD, Network
from alb.solvers.simple.packing import Weights, packing_weights
from alb.solvers.simple.patterns import pattern_steps, pattern_weights
from alb.solvers.simple.probe import Probe

_TASTES = ((0.01, 0.01), (0.05, 0.0), (0.0, 0.02), (0.05, 0.05), (0.0, 0.003))
"""How much more than its time a task is worth for being long, and for the work that waits for it.
No taste suits every line, so each attempt takes the next."""

_STARTS = (
    ((0.01, 0.01), 0.02),
    ((0.5, 0.5), 0.15),
    ((1.0, 0.0), 0.15),
    ((0.2, 0.1), 0.02),
    ((0.05, 0.0), 0.02),
)
"""For Hoffmann's heuristic: a taste, and the share of the cycle by which a load may miss the fullest."""

_LONGEST_PATTERN_STEPS = 10_000_000
_MATRICES = 8
"""The arrays with a bit for each pair of tasks, in the listings and the graph."""


@dataclass
class Workshop:
    network: Network
    meter: Meter
    memory_bytes: float
    full: bool = field(init=False)
    """The memory does not let the search go on."""
    patterns: dict[int, Weights] = field(default_factory=dict)
    """By capacity."""

    def __post_init__(self) -> None:
        self.memory_bytes -= _MATRICES * len(self.network) ** 2 / 8
        self.full = self.memory_bytes <= 0

    @property
    def stopped(self) -> bool:
        return self.full or self.meter.spent

    @cached_property
    def listings(self) -> tuple[Listing, Listing]:
        return make_listing(len(self.network)), make_listing(len(self.network))

    def graph(self, capacity: int, *, smooth: bool = False) -> Graph:
        self.meter.steps += graph_steps(self.network)
        return make_graph(self.network, capacity, smooth=smooth)

    def starts(self, graph: Graph) -> Iterator[Ints]:
        """Balances by Hoffmann's heuristic, for as long as the budget lasts."""
        steps = min(10_000, 1000 + 10 * len(self.network))
        for (taste, miss), direction in product(_STARTS, (FORWARD, BACKWARD)):
            values, margin = self._values(graph, *taste)[direction], int(miss * graph.capacity)
            found = fill_stations(graph, self.listings[0], direction, values, margin, steps, self.meter)
            if found is not None:
                yield found

    def probe(self, graph: Graph, stations: int, attempt: int = 0, allowance: float = 0) -> Probe:
        """The linear programme's bound is added once it costs less than the search is allowed."""
        times, capacity = graph.times, graph.capacity
        if attempt and capacity not in self.patterns:
            steps = pattern_steps(times, capacity)
            if steps <= min(allowance, _LONGEST_PATTERN_STEPS):
                self.patterns[capacity] = pattern_weights(times, capacity)
                self.meter.steps += steps
        weights = packing_weights(times, capacity, self.patterns.get(capacity))
        values = self._values(graph, *_TASTES[attempt % len(_TASTES)])
        return Probe(graph, stations, values, weights, self.listings, self.memory_bytes)

    def _values(self, graph: Graph, length: float, urgency: float) -> Ints:
        share, weights = graph.times / graph.capacity, self.network.positional_weights
        bonus = length * share + urgency * weights / max(1, weights.max())
        return (SCALE * share * (1 + bonus)).astype(np.int64)
