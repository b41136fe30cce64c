"""A line's times and arcs as arrays, seen from both ends."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alb.problems.decoder import Ints
from alb.problems.simple.whole import WholeLine

FORWARD, BACKWARD = 0, 1


@dataclass(frozen=True)
class Network:
    """Arrays with two rows have one for each direction. Backward, a task's followers are its predecessors."""

    whole: WholeLine
    times: Ints
    starts: Ints
    arcs: Ints
    """A task's direct followers are `arcs[direction, starts[direction, task] : starts[direction, task + 1]]`."""

    @classmethod
    def of(cls, whole: WholeLine) -> "Network":
        sides = whole.line.precedence.successors, whole.line.precedence.predecessors
        starts = np.array([np.cumsum([0, *map(len, side)]) for side in sides], np.int64)
        arcs = np.array([[task for tasks in side for task in tasks] for side in sides], np.int64)
        return cls(whole, np.array(whole.times, np.int64), starts, arcs)

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def positional_weights(self) -> Ints:
        """Each task's time plus that of all its followers, direct or not."""
        precedence = self.whole.line.precedence
        sides = precedence.descendants, precedence.ancestors
        return np.array([_sums(side, self.whole.times) for side in sides], np.int64) + self.times

    @cached_property
    def order(self) -> Ints:
        """The tasks by falling positional weight, which respects precedence."""
        rank = np.argsort(self.whole.line.precedence.order)
        forward, backward = self.positional_weights
        return np.array([np.lexsort((rank, -forward)), np.lexsort((-rank, -backward))], np.int64)

    @property
    def each_alone(self) -> Ints:
        """A station for each task: the smoothest line, where there are that many."""
        return np.argsort(self.order[FORWARD])

    def loads(self, station_of: Ints) -> Ints:
        loads = np.zeros(station_count(station_of), np.int64)
        np.add.at(loads, station_of, self.times)
        return loads

    def largest_load(self, station_of: Ints) -> int:
        return int(self.loads(station_of).max())


def station_count(station_of: Ints) -> int:
    """Stations are numbered from 0."""
    return int(station_of.max()) + 1


def squared_smoothness(loads: Ints, stations: int) -> int:
    """The stations beyond `loads` stand empty."""
    largest = int(loads.max())
    return sum((largest - load) ** 2 for load in loads.tolist()) + (stations - len(loads)) * largest**2


def _sums(sets: Sequence[int], values: Sequence[int]) -> list[int]:
    # One binary digit of the values at a time, so that a sum over a bit set is a few counts of bits.
    digits = [
        int("".join(str(value >> digit & 1) for value in reversed(values)), 2)
        for digit in range(max(values).bit_length())
    ]
    return [sum((bits & ones).bit_count() << digit for digit, ones in enumerate(digits)) for bits in sets]
