"""Applies a method that fills stations up to a cycle time to any of the objectives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from alb.problems.answer import Answer
from alb.problems.balance import Balance
from alb.problems.decoder import Ints
from alb.problems.simple import Simple
from alb.problems.simple.bounds import shortest_cycle
from alb.problems.simple.loads import root
from alb.schema import plain
from alb.solvers.simple.network import Network, station_count

Fill = Callable[[int], Ints]
"""From a capacity to each task's station. A station is closed only when no ready task fits."""


@dataclass(frozen=True)
class Found:
    best: Ints
    """Each task's station. It breaks the problem's limits if nothing within them was found."""
    lower: int
    """A bound in whole units; for smoothness, on its square."""
    proved: bool


def fill_line(problem: Simple, network: Network, fill: Fill) -> Ints:
    """Each task's station. They may break the problem's limits, where the method finds nothing within them."""
    if problem.stations:
        return fill_tightly(network, fill, problem.most_stations, problem.capacity)
    fewest = fill(problem.capacity)
    if problem.objective == "stations":
        return fewest
    tight = fill_tightly(network, fill, station_count(fewest), problem.capacity)
    return tight if network.largest_load(tight) <= problem.capacity else fewest


def fill_tightly(network: Network, fill: Fill, stations: int, hint: int) -> Ints:
    """Raise the capacity from its bound in growing strides until the stations suffice, and then bisect.

    A longer cycle may need more stations, so the strides never jump over `hint`.
    """
    low = capacity = max(1, shortest_cycle(network.whole.times, stations))
    stride = 1 + low // 200
    while station_count(best := fill(capacity)) > stations:
        low, capacity = capacity + 1, min(capacity + stride, hint) if capacity < hint else capacity + stride
        stride *= 2
    while low < (high := network.largest_load(best)):
        capacity = (low + high - 1) // 2
        if station_count(trial := fill(capacity)) <= stations:
            best = trial
        else:
            low = capacity + 1
    return best


def balances(problem: Simple, network: Network, station_of: Ints) -> tuple[Balance, ...]:
    """The balance, or nothing if it breaks the problem's limits."""
    if (
        station_count(station_of) > problem.most_stations
        or network.largest_load(station_of) > problem.capacity
    ):
        return ()
    return (problem.whole.balance(station_of.tolist(), problem.stations or 0),)


def answer(problem: Simple, network: Network, stages: Mapping[str, Found], *, cut_short: bool) -> Answer:
    """Join what was found for each objective in turn. A bound counts only if those before it are proved."""
    unit, bound, proved = problem.whole.unit, {}, True
    for measure, found in stages.items():
        if proved:
            scaled = found.lower * unit ** {"stations": 0, "cycle_time": 1, "smoothness": 2}[measure]
            bound[measure] = root(scaled) if measure == "smoothness" else plain(scaled)
        proved = proved and found.proved
    best = balances(problem, network, found.best)
    return Answer(best, proved, bound if best or not proved else {}, cut_short=cut_short)
