"""Closes the gap between a lower bound and the best balance, for the stations or for the cycle time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from alb.problems.decoder import Ints
from alb.problems.simple import bounds
from alb.solvers.simple.branching import SCALE
from alb.solvers.simple.enumeration import Listing, make_listing
from alb.solvers.simple.filling import Found, fill_tightly
from alb.solvers.simple.graph import Graph, graph_steps, make_graph
from alb.solvers.simple.hoffmann import fill_stations
from alb.solvers.simple.meter import Meter
from alb.solvers.simple.network import BACKWARD, FORWARD, Network, station_count
from alb.solvers.simple.packing import packing_weights
from alb.solvers.simple.probe import Probe
from alb.solvers.simple.rules import fill_by_priority

TASTES = [(0.05, 0.0), (0.2, 0.0), (0.02, 0.02), (0.01, 0.0), (0.1, 0.1)]
FIRST_ROUND = 1_000_000
GROWTH = 3


@dataclass
class Workshop:
    """What the steps of one solve share."""

    network: Network
    meter: Meter
    memory_bytes: float
    seed: int
    full: bool = False

    @cached_property
    def listings(self) -> tuple[Listing, Listing]:
        return make_listing(len(self.network)), make_listing(len(self.network))

    def graph(self, capacity: int, *, smooth: bool = False) -> Graph:
        self.meter.steps += graph_steps(self.network)
        return make_graph(self.network, capacity, smooth=smooth)

    def values(self, graph: Graph, attempt: int) -> Ints:
        """A task is worth its time, and a little more if it is long or much work waits for it."""
        length, urgency = TASTES[attempt % len(TASTES)]
        share, weights = graph.times / graph.capacity, self.network.positional_weights
        return (SCALE * share * (1 + length * share + urgency * weights / max(1, weights.max()))).astype(
            np.int64
        )

    def probe(self, graph: Graph, stations: int, attempt: int) -> Probe:
        weights = packing_weights(graph.times, graph.capacity)
        return Probe(graph, stations, self.values(graph, attempt), weights, self.listings, self.memory_bytes)

    def hoffmann(self, graph: Graph, attempt: int) -> Ints:
        direction = attempt % 2
        values = self.values(graph, attempt // 2)[direction]
        return fill_stations(
            graph, self.listings[0], direction, values, graph.capacity // 50, 5000, self.meter
        )


def fewest_stations(shop: Workshop, most: int, capacity: int) -> Found:
    network = shop.network
    best = fill_by_priority(network, network.positional_weights[FORWARD], capacity)
    lower = bounds.fewest_stations(network.whole.times, capacity)
    if lower >= min(most + 1, station_count(best)):
        return Found(best, lower, True)
    graph = shop.graph(capacity)
    through = int((graph.tails[FORWARD] + graph.tails[BACKWARD]).max()) - 1
    lower = max(lower, bounds.fewest_stations(graph.times.tolist(), capacity))
    for attempt in range(2 * len(TASTES)):
        if station_count(best) > lower and not shop.meter.spent:
            best = min(best, shop.hoffmann(graph, attempt), key=station_count)
    return _narrow(shop, best, lower, most, station_count, partial(shop.probe, graph))


def shortest_cycle(shop: Workshop, stations: int, longest: int) -> Found:
    network = shop.network
    by_rule = partial(fill_by_priority, network, network.positional_weights[FORWARD])
    best = fill_tightly(network, by_rule, stations, longest)
    lower = bounds.shortest_cycle(network.whole.times, stations)

    def probe(capacity: int, attempt: int) -> Probe:
        return shop.probe(shop.graph(capacity), stations, attempt)

    return _narrow(shop, best, lower, longest, network.largest_load, probe)


def _narrow(
    shop: Workshop,
    best: Ints,
    lower: int,
    most: int,
    measure: Callable[[Ints], int],
    make_probe: Callable[[int, int], Probe],
) -> Found:
    """Bisect in rounds of growing effort. A value that stays open counts as too low for the rest of its round."""
    meter, allowance, attempt = shop.meter, FIRST_ROUND, 0
    untried = lower
    while lower < (upper := min(measure(best), most + 1)) and not meter.spent:
        if untried >= upper:
            untried, allowance, attempt = lower, allowance * GROWTH, attempt + 1
        value = (untried + upper - 1) // 2
        probe = make_probe(value, attempt)
        found = probe.run(meter, meter.steps + allowance)
        if found is not None:
            best = found
            continue
        if probe.exhausted:
            lower = value + 1
        elif probe.full and value == upper - 1:
            shop.full = True
            break
        untried = value + 1
    return Found(best, lower, lower >= upper)
