"""Cyclic best-first search for a balance on a given number of stations."""

import numpy as np

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints
from alb.solvers.simple.candidates import total
from alb.solvers.simple.enumeration import MOST_LOADS, Listing, list_loads
from alb.solvers.simple.goal import SCALE, Goal, most_idle, spread
from alb.solvers.simple.graph import Graph
from alb.solvers.simple.memory import (
    BETTERED,
    COST,
    FRONT,
    KIND,
    LEVEL,
    OPEN,
    PARENT,
    PAUSED,
    RANK,
    TASKS,
    Memory,
    pop,
    push,
    remember,
)

EITHER = 2
"""In place of a direction: each partial balance grows at the end that has fewer loads."""

USED, AT_LEVEL, STEPS, NODES, LIMIT = range(5)
"""The counters that last between calls. The squared idle time has to stay below LIMIT."""

GOING, EXHAUSTED, FULL = 0, -1, -2
"""Why the search returns, if not with the row of a whole balance."""

_LISTING_STEPS = 2000
"""Then a listing pauses, and queues again a little behind its place."""


@lean_kernel
def search(
    graph: Graph, goal: Goal, memory: Memory, listings: tuple[Listing, Listing], counters: Ints, until: int
) -> int:
    """Grow the best partial balance of each level in turn, until STEPS reaches `until`."""
    rows, queues, empty = memory.rows, memory.queues, 0
    while counters[STEPS] < until:
        level = counters[AT_LEVEL]
        counters[STEPS] += 1
        if queues[level] == 0:
            counters[AT_LEVEL], empty = (level + 1) % goal.stations, empty + 1
            if empty > goal.stations:
                return EXHAUSTED
            continue
        if counters[USED] + len(listings[0].loads) + 1 > len(rows):
            return FULL
        entry, empty = pop(rows, queues, level), 0
        row = entry if rows[entry, KIND] >= OPEN else rows[entry, PARENT]
        if rows[row, KIND] == BETTERED:
            continue
        counters[NODES] += 1
        counters[STEPS] += 40 + len(graph.times) // 2
        idle = most_idle(graph, goal, rows[row], counters[LIMIT])
        if idle < 0:
            continue
        direction, found, finished = _list(graph, goal, listings, rows[entry], rows[row], idle, counters)
        listing = listings[direction]
        if not finished:
            paused = entry if entry != row else counters[USED]
            counters[USED] += entry == row
            for column in range(TASKS):
                rows[paused, column] = rows[entry, column]
            for word in range(len(listing.cursor)):
                rows[paused, TASKS + word] = listing.cursor[word]
            rows[paused, PARENT], rows[paused, KIND] = row, PAUSED + direction
            rows[paused, RANK] += 1 + (counters[LIMIT] >> 8 if graph.smooth else SCALE >> 12)
            push(rows, queues, paused)
        counters[AT_LEVEL] = (level + 1) % goal.stations
        whole = _branch(graph, goal, memory, row, direction, listing.loads[:found], counters)
        if whole:
            return whole
    return GOING


@lean_kernel
def _list(
    graph: Graph,
    goal: Goal,
    listings: tuple[Listing, Listing],
    entry: Ints,
    row: Ints,
    idle: int,
    counters: Ints,
) -> tuple[int, int, bool]:
    """List the next loads at one end of the line. Returns (direction, loads, finished)."""
    resumed = entry[KIND] < OPEN
    first = entry[KIND] - PAUSED if resumed else goal.direction
    ends = 2 if first == EITHER else 1
    first = int(2 * row[FRONT] > row[LEVEL]) if first == EITHER else first
    # As plain constants, these would have Numba compile the listing once more.
    fewest, length = int(np.int64(MOST_LOADS)), int(np.int64(_LISTING_STEPS))
    best, done = first, False
    for end in range(ends):
        direction = first ^ end
        listing = listings[direction]
        for word in range(len(listing.cursor)):
            listing.cursor[word] = entry[TASKS + word] if resumed else 0
        most = fewest if done else MOST_LOADS
        found, steps, finished = list_loads(graph, listing, direction, row[TASKS:], idle, idle, most, length)
        counters[STEPS] += steps
        if end == 0 or (finished and not done) or (finished == done and found < fewest):
            best, fewest, done = direction, found, finished
        if done and fewest <= 1:
            break
    return best, fewest, done


@lean_kernel
def _branch(
    graph: Graph, goal: Goal, memory: Memory, row: int, direction: int, loads: Ints, counters: Ints
) -> int:
    """Queue a child for each load that no bound or rule forbids. Returns a whole balance's row, or 0."""
    rows, weights, spare, values = memory.rows, goal.weights, goal.spare, goal.values[direction]
    stations, whole, leads = goal.stations - rows[row, LEVEL] - 1, 0, graph.leads[direction]
    # A load without followers can as well go last, so it need not be tried while any task has some.
    must_lead = total(rows[row, TASKS:], leads) > 0
    for number in range(len(loads)):
        load, child, left = loads[number], counters[USED], 0
        possible = not must_lead or total(load, leads) > 0
        counters[STEPS] += 4 + len(load)
        for kind in range(len(spare)):
            possible = possible and total(load, weights[kind]) >= spare[kind]
        if not possible:
            continue
        if graph.smooth:
            work = total(load, graph.times)
            rows[child, COST] = rows[row, COST] + (graph.capacity - work) ** 2
            rows[child, RANK] = rows[child, COST] + spread(work - spare[0], stations)
            if rows[child, RANK] >= counters[LIMIT]:
                continue
        else:
            rows[child, RANK] = rows[row, RANK] - total(load, values)
        for word in range(len(load)):
            rows[child, TASKS + word] = rows[row, TASKS + word] ^ load[word]
            left |= rows[child, TASKS + word]
        rows[child, PARENT], rows[child, KIND] = row, OPEN
        rows[child, LEVEL], rows[child, FRONT] = rows[row, LEVEL] + 1, rows[row, FRONT] + 1 - direction
        counters[STEPS] += 8
        if left == 0:
            whole, counters[USED], counters[LIMIT] = child, child + 1, rows[child, RANK]
        elif stations > 0 and remember(rows, memory.buckets, child, graph.smooth):
            push(rows, memory.queues, child)
            counters[USED] += 1
    return whole
