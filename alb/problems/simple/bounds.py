"""Lower bounds that ignore precedence, for whole times."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate


def fewest_stations(times: Sequence[int], capacity: int) -> int:
    """The best of the work content, the count of thirds, and Martello and Toth's bin-packing bound.

    >>> fewest_stations([6, 6, 6, 5, 5], 10)
    4
    """
    ordered = sorted(times)
    sums = [0, *accumulate(ordered)]
    small = bisect_right(ordered, capacity // 2)
    best = max(1, -(-sum(sixths(time, capacity) for time in ordered) // 6))
    for least in {0, *ordered[:small]}:
        # Tasks above `capacity - least` share a station with no task of `least` or more.
        first, alone = bisect_left(ordered, least), bisect_right(ordered, capacity - least)
        shared = max(alone - small, -(-(sums[alone] - sums[first]) // capacity))
        best = max(best, len(ordered) - alone + shared)
    return best


def sixths(time: int, capacity: int) -> int:
    """A task's weight when counting by thirds of the cycle. No station holds more than six."""
    if 3 * time >= 2 * capacity:
        return 6 if 3 * time > 2 * capacity else 4
    return 3 if 3 * time > capacity else 2 * (3 * time == capacity)


def shortest_cycle(times: Sequence[int], stations: int) -> int:
    """The mean load, or more: of the k * stations + 1 longest tasks, some station does k + 1.

    >>> shortest_cycle([5, 5, 5], 2)
    10
    """
    sums = [0, *accumulate(sorted(times, reverse=True))]
    crowded = (sums[last + 1] - sums[last - k] for k, last in enumerate(range(0, len(times), stations)))
    return max(-(-sums[-1] // stations), *crowded)


def least_square(total: int, stations: int, largest: int) -> int:
    """The least squared smoothness with this largest load: the other stations share the idle time evenly.

    >>> least_square(10, 3, 5)
    13
    """
    share, rest = divmod(stations * largest - total, max(1, stations - 1))
    return rest * (share + 1) ** 2 + (stations - 1 - rest) * share**2
