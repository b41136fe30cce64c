"""What a search aims at, and the bounds that tell whether a partial balance can still get there."""

import math
from typing import NamedTuple

from numba.cpython.unsafe.numbers import trailing_zeros

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints
from alb.solvers.simple.candidates import total
from alb.solvers.simple.graph import Graph
from alb.solvers.simple.memory import COST, FRONT, LEVEL, TASKS

SCALE = 1 << 24
"""What a full station is worth in `Goal.values`."""


class Goal(NamedTuple):
    stations: int
    direction: int
    values: Ints
    """By direction, what placing each task is worth. The most valuable partial balance grows first."""
    weights: Ints
    """Rows of task weights, the times first. No station holds more than the row's entry in `limits`."""
    limits: Ints
    spare: Ints
    """Scratch: for each row of weights, the least that the next station must take."""
    due: Ints
    """Scratch: the work that is due at each station."""


@lean_kernel
def spread(idle: int, stations: int) -> int:
    """The least sum of squares of idle times with this sum."""
    share, rest = divmod(idle, max(1, stations))
    return stations * share * share + rest * (2 * share + 1)


@lean_kernel
def most_idle(graph: Graph, goal: Goal, row: Ints, limit: int) -> int:
    """The idle time that the next station may have, or less than 0 if the rest cannot be placed.

    It also fills `goal.spare`.
    """
    left, due, stations = row[TASKS:], goal.due, goal.stations - row[LEVEL]
    for kind in range(len(goal.limits)):
        goal.spare[kind] = total(left, goal.weights[kind]) - (stations - 1) * goal.limits[kind]
        if goal.spare[kind] > goal.limits[kind]:
            return -1
    idle = graph.capacity - goal.spare[0]
    if graph.smooth:
        room = limit - 1 - row[COST]
        if spread(idle, stations) > room:
            return -1
        # The larger root of x^2 + (idle - x)^2 / (stations - 1) = room, which is rounded up.
        root = (idle + math.sqrt((stations - 1.0) * (stations * room - idle**2))) / stations
        idle = min(idle, int(root) + 1)
    for direction in range(2):
        before, tails = row[LEVEL] - row[FRONT] if direction else row[FRONT], graph.tails[direction]
        for station in range(stations + 1):
            due[station] = 0
        for word in range(len(left)):
            bits = left[word]
            while bits:
                bit = trailing_zeros(bits)
                bits ^= 1 << bit
                latest = goal.stations + 1 - tails[(word << 6) + bit] - before
                due[max(0, min(stations, latest))] += graph.times[(word << 6) + bit]
        slack = 0
        for station in range(stations + 1):
            if due[station] > slack:
                return -1
            slack += graph.capacity - due[station]
    return min(idle, graph.capacity)
