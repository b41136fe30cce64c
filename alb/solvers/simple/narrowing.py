"""Closes the gap between a lower bound and the best balance, for the stations or for the cycle time."""

from collections.abc import Callable
from functools import partial

from alb.problems.decoder import Ints
from alb.problems.simple import bounds
from alb.solvers.simple.filling import Found, fill_tightly
from alb.solvers.simple.network import Network, station_count
from alb.solvers.simple.probe import Probe
from alb.solvers.simple.rules import fill_by_weight
from alb.solvers.simple.workshop import Workshop

_GROWTH = 1.6


def first_allowance(network: Network) -> int:
    """The steps that a search gets in the first round: enough to reach the end of the line, as a rule."""
    return 500_000 + 5 * len(network) ** 2


def fewest_stations(shop: Workshop, most: int, capacity: int) -> Found:
    best = fill_by_weight(shop.network, capacity)
    lower = bounds.fewest_stations(shop.network.whole.times, capacity)
    if (proved := lower >= min(most + 1, station_count(best))) or shop.stopped:
        return Found(best, lower, proved)
    graph = shop.graph(capacity)
    lower = max(lower, bounds.fewest_stations(graph.times.tolist(), capacity), int(graph.tails.max()))
    starts = shop.starts(graph)
    while station_count(best) > lower and (trial := next(starts, None)) is not None:
        best = min(best, trial, key=station_count)
    return _narrow(shop, best, lower, most, station_count, partial(shop.probe, graph))


def shortest_cycle(shop: Workshop, stations: int, longest: int) -> Found:
    network = shop.network
    best = fill_tightly(network, partial(fill_by_weight, network), stations, longest)
    lower = bounds.shortest_cycle(network.whole.times, stations)

    def probe(capacity: int, attempt: int, allowance: float) -> Probe:
        return shop.probe(shop.graph(capacity), stations, attempt, allowance)

    return _narrow(shop, best, lower, longest, network.largest_load, probe)


def _narrow(
    shop: Workshop,
    best: Ints,
    lower: int,
    most: int,
    measure: Callable[[Ints], int],
    make_probe: Callable[[int, int, float], Probe],
) -> Found:
    """Bisect in rounds of growing effort. A value that stays open counts as too low until its round ends."""
    untried, attempt = lower, 0
    while lower < (upper := min(measure(best), most + 1)) and not shop.stopped:
        if untried >= upper:
            untried, attempt = lower, attempt + 1
        value, allowance = (untried + upper - 1) // 2, first_allowance(shop.network) * _GROWTH**attempt
        probe = make_probe(value, attempt, allowance)
        if (found := probe.run(shop.meter, shop.meter.steps + allowance)) is not None:
            best = found
        else:
            lower, untried = value + 1 if probe.exhausted else lower, value + 1
            shop.full = probe.full and untried == upper
    return Found(best, lower, lower >= upper)
