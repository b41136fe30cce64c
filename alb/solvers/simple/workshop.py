"""What the steps of one exact solve share."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from alb.problems.decoder import Ints
from alb.solvers.simple.enumeration import Listing, make_listing
from alb.solvers.simple.goal import SCALE
from alb.solvers.simple.graph import Graph, graph_steps, make_graph
from alb.solvers.simple.hoffmann import fill_stations
from alb.solvers.simple.meter import Meter
from alb.solvers.simple.network import Network
from alb.solvers.simple.packing import Weights, packing_weights
from alb.solvers.simple.patterns import pattern_steps, pattern_weights
from alb.solvers.simple.probe import Probe

TASTES = ((0.01, 0.01), (0.05, 0.0), (0.0, 0.02), (0.05, 0.05), (0.0, 0.003))
"""How much more than its time a task is worth for being long, and for the work that waits for it.
No taste suits every line, so each attempt takes the next."""

_HOFFMANN_STEPS = 2000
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

    def hoffmann(self, graph: Graph, attempt: int) -> Ints | None:
        """Each taste forward, and then backward."""
        taste, direction = divmod(attempt, 2)
        values, margin = self._values(graph, taste)[direction], graph.capacity // 50
        return fill_stations(graph, self.listings[0], direction, values, margin, _HOFFMANN_STEPS, self.meter)

    def probe(self, graph: Graph, stations: int, attempt: int = 0, allowance: float = 0) -> Probe:
        """The linear programme's bound is added once it costs less than the search is allowed."""
        times, capacity = graph.times, graph.capacity
        if attempt and capacity not in self.patterns:
            steps = pattern_steps(times, capacity)
            if steps <= min(allowance, _LONGEST_PATTERN_STEPS):
                self.patterns[capacity] = pattern_weights(times, capacity)
                self.meter.steps += steps
        weights = packing_weights(times, capacity, self.patterns.get(capacity))
        return Probe(graph, stations, self._values(graph, attempt), weights, self.listings, self.memory_bytes)

    def _values(self, graph: Graph, attempt: int) -> Ints:
        length, urgency = TASTES[attempt % len(TASTES)]
        share, weights = graph.times / graph.capacity, self.network.positional_weights
        bonus = length * share + urgency * weights / max(1, weights.max())
        return (SCALE * share * (1 + bonus)).astype(np.int64)
