"""Task weights of which a station holds only so much, whatever the precedence. Each gives a lower bound."""

import numpy as np

from alb.problems.decoder import Ints
from alb.problems.simple.bounds import sixths

Weights = tuple[Ints, int]
"""Each task's weight, and the most that a station holds."""

_USEFUL = 0.85


def packing_weights(times: Ints, capacity: int, more: Weights | None) -> tuple[Ints, Ints]:
    """Rows of weights and their limits: the times, and those others that come near their bound."""
    halves = np.sign(2 * times - capacity) + 1
    thirds = np.array([sixths(time, capacity) for time in times.tolist()])
    others = [(halves, 2), (thirds, 6), (_rounded(times, capacity), capacity), *([more] if more else [])]
    floor = _USEFUL * times.sum() / capacity
    rows = [
        (times, capacity),
        *(row for row in others if row[0].sum() / row[1] >= floor and (row[0] != times).any()),
    ]
    return np.array([row for row, _ in rows], np.int64), np.array([limit for _, limit in rows], np.int64)


def _rounded(times: Ints, capacity: int) -> Ints:
    """Martello and Toth: tasks below some least time count nothing, and those that leave less count in full."""
    ordered = np.sort(times)
    sums = np.concatenate([[0], np.cumsum(ordered)])
    options = np.concatenate([[0], ordered[2 * ordered <= capacity]])
    first, alone = np.searchsorted(ordered, options), np.searchsorted(ordered, capacity - options, "right")
    least = options[np.argmax(sums[alone] - sums[first] + (len(times) - alone) * capacity)]
    return np.where(times > capacity - least, capacity, times * (times >= least))
