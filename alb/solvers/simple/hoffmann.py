"""Hoffmann's (1963) heuristic, and Sewell and Jacobson's (2012) change that weighs the tasks."""

import numpy as np

from alb.problems.answer import Answer, Budget
from alb.problems.compiled import kernel
from alb.problems.decoder import Ints
from alb.problems.simple import Simple
from alb.solvers.simple.enumeration import (
    MOST_LOADS,
    Listing,
    all_tasks,
    find_candidates,
    list_loads,
    make_listing,
    total,
)
from alb.solvers.simple.filling import balances, fill_line
from alb.solvers.simple.graph import Graph, make_graph
from alb.solvers.simple.meter import STEPS, Meter
from alb.solvers.simple.network import BACKWARD, FORWARD, Network
from alb.solvers.simple.params import Hoffmann


def solve(problem: Simple, params: Hoffmann, budget: Budget, seed: int) -> Answer:
    network = Network.of(problem.whole)
    listing = make_listing(len(network))
    meter = Meter(budget.effort_or(np.inf) * STEPS, budget.deadline())

    def fill(capacity: int) -> Ints:
        graph = make_graph(network, capacity, raised=False)
        return fill_stations(graph, listing, FORWARD, graph.times, -1, params.steps, meter)

    found = balances(problem, network, fill_line(problem, network, fill))
    return Answer(found, cut_short=meter.cut_short)


def fill_stations(
    graph: Graph, listing: Listing, direction: int, values: Ints, margin: int, steps: int, meter: Meter
) -> Ints:
    """Give each station in turn its most valuable load, among those within `margin` of the fullest so far.

    Once the budget is spent, the stations take the first load that is found.
    """
    left, station_of = all_tasks(len(graph.times)), np.zeros(len(graph.times), np.int64)
    station = 0
    while left.any():
        allowed = 0 if meter.spent else steps
        station, spent = _fill(graph, listing, direction, values, margin, allowed, left, station_of, station)
        meter.steps += spent
    return station - 1 - station_of if direction == BACKWARD else station_of


@kernel
def _fill(
    graph: Graph,
    listing: Listing,
    direction: int,
    values: Ints,
    margin: int,
    steps: int,
    left: Ints,
    station_of: Ints,
    station: int,
) -> tuple[int, int]:
    """Fill stations for a moment. Returns the next station, and the steps."""
    spent = 0
    while spent < STEPS // 100:
        count = find_candidates(graph, listing, direction, left)
        if count == 0:
            break
        for word in range(len(left)):
            listing.cursor[word] = 0
        most = np.int64(MOST_LOADS)
        found, used, _ = list_loads(graph, listing, direction, count, graph.capacity, margin, most, steps)
        best, best_value = 0, total(listing.loads[0], values)
        for number in range(1, found):
            value = total(listing.loads[number], values)
            if value > best_value:
                best, best_value = number, value
        for task in listing.candidates[:count]:
            if listing.loads[best, task >> 6] >> (task & 63) & 1:
                station_of[task] = station
                left[task >> 6] ^= 1 << (task & 63)
        station, spent = station + 1, spent + used + found * 4 + len(station_of) // 2
    return station, spent
