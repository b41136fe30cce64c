"""The compiled annealing over the stations of the tasks.

Smoothness depends on the largest load, which most moves leave alone. So the cost is the loads' deviation from
their mean, with a price on each unit above a ceiling and on each move too many. The archive takes true values.
"""

import math

from numba import uint64

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.draws import below, uniform
from alb.problems.rebalancing.archive import is_new, keep

_NEARBY = 128


@lean_kernel
def _window(links: Ints, station_of: Ints, task: int, stations: int) -> tuple[int, int]:
    """The first and last station that precedence allows, with the other tasks where they are."""
    first, last = 0, stations - 1
    for link in range(links[uint64(2 * task)], links[uint64(2 * task + 1)]):
        first = max(first, station_of[uint64(links[uint64(link)])])
    for link in range(links[uint64(2 * task + 1)], links[uint64(2 * task + 2)]):
        last = min(last, station_of[uint64(links[uint64(link)])])
    return first, last


@lean_kernel
def _partner(links: Ints, station_of: Ints, task: int, source: int, stations: int, random: Ints) -> int:
    """A task that could go to `source` from where `task` has gone, or -1. It is sought among nearby numbers."""
    span = min(_NEARBY, len(station_of))
    offset = max(0, min(task - span // 2, len(station_of) - span))
    other = below(random, span)
    for _ in range(span):
        other = other + 1 if other + 1 < span else 0
        if station_of[uint64(offset + other)] == station_of[task] and offset + other != task:
            first, last = _window(links, station_of, offset + other, stations)
            if first <= source <= last:
                return offset + other
    return -1


@lean_kernel
def _offer(archive: Ints, station_of: Ints, loads: Ints, capacity: int, unchanged: int) -> None:
    largest, square = 0, 0.0
    for station in range(len(loads)):
        largest = max(largest, loads[station])
    if largest <= capacity:
        for station in range(len(loads)):
            square += float(largest - loads[station]) ** 2
        if is_new(archive, unchanged, square):
            keep(archive, station_of, unchanged, square)


@lean_kernel
def anneal(
    links: Ints,
    times: Ints,
    current: Ints,
    capacity: int,
    archive: Ints,
    random: Ints,
    station_of: Ints,
    loads: Ints,
    wanted: int,
    ceiling: int,
    prices: Reals,
    steps: int,
) -> None:
    """Shift a task, or swap two. `prices` are the first temperature, the last, an overload and a move."""
    size, stations = len(times), len(loads)
    unchanged, mean, deviation = 0, 0.0, 0.0
    for task in range(size):
        unchanged += station_of[task] == current[task]
        mean += times[task] / stations
    for station in range(stations):
        deviation += (loads[station] - mean) ** 2
    _offer(archive, station_of, loads, capacity, unchanged)
    temperature, cooling = prices[0], (prices[1] / prices[0]) ** (1 / max(1, steps))
    for _ in range(steps):
        temperature *= cooling
        task = below(random, size)
        source = station_of[task]
        first, last = _window(links, station_of, task, stations)
        if first == last:
            continue
        target = first + below(random, last - first)
        target += target >= source
        if source != current[task] and first <= current[task] <= last and below(random, 2):
            target = current[task]
        station_of[task] = target
        shift, kept = times[task], unchanged + (target == current[task]) - (source == current[task])
        other = _partner(links, station_of, task, source, stations, random) if below(random, 2) else -1
        if other >= 0:
            shift -= times[other]
            kept += (source == current[other]) - (target == current[other])
        giver, taker = loads[source], loads[target]
        changed = max(0.0, deviation + 2.0 * shift * (taker - giver + shift))
        over = (
            max(ceiling, giver - shift)
            + max(ceiling, taker + shift)
            - max(ceiling, giver)
            - max(ceiling, taker)
        )
        rise = math.sqrt(changed) - math.sqrt(deviation) + prices[2] * over
        rise += prices[3] * (min(wanted, unchanged) - min(wanted, kept))
        if rise > 0 and (rise > 12 * temperature or rise > -temperature * math.log(1 - uniform(random))):
            station_of[task] = source
            continue
        if other >= 0:
            station_of[other] = source
        loads[source], loads[target], deviation, unchanged = giver - shift, taker + shift, changed, kept
        if is_new(archive, unchanged, deviation):  # The deviation is at most the squared smoothness.
            _offer(archive, station_of, loads, capacity, unchanged)
