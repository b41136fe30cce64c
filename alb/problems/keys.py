"""From a vector of keys to an order of the tasks, and from an order to stations."""

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from alb.lines.precedence import Precedence
from alb.problems.compiled import kernel
from alb.problems.decoder import Ints, Reals

_TASK_BITS = 22
_TASK_MASK = 2**_TASK_BITS - 1


def pack_graph(precedence: Precedence) -> Ints:
    """The opening of a decoder's `ints`. Entry 0 is the number of tasks, and entry 1 is its own length."""
    count = len(precedence.order)
    starts = list(accumulate(map(len, precedence.successors), initial=3 + 2 * count))
    waiting = map(len, precedence.predecessors)
    return np.array([count, starts[-1], *waiting, *starts, *chain(*precedence.successors)], np.int64)


def order_work(tasks: int) -> int:
    """How many entries at the start of `work` belong to `order_by_keys`."""
    return 4 * tasks + 8


def keys_of(order: Sequence[int]) -> Reals:
    """Evenly spaced keys that give this order, if it respects precedence."""
    keys = np.empty(len(order))
    keys[np.asarray(order)] = 1 - (np.arange(len(order)) + 0.5) / len(order)
    return keys


@kernel
def _push(heap: Ints, size: int, entry: int) -> None:
    while size and heap[(size - 1) >> 1] < entry:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = entry


@kernel
def order_by_keys(keys: Reals, ints: Ints, work: Ints) -> None:
    """Always take the ready task with the highest key. The order is left at the start of `work`."""
    count = ints[0]
    heap = work[2 * count :]
    size = 0
    for task in range(count):
        work[count + task] = ints[2 + task]
        if ints[2 + task] == 0:
            _push(heap, size, int(keys[task] * 2.0**40) << _TASK_BITS | _TASK_MASK - task)
            size += 1
    for step in range(count):
        task = _TASK_MASK - (heap[0] & _TASK_MASK)
        work[step] = task
        size -= 1
        hole = 0
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            child += heap[child + 1] > heap[child]
            heap[hole] = heap[child]
            hole = child
        _push(heap, hole, heap[size])
        for arc in range(ints[2 + count + task], ints[3 + count + task]):
            later = ints[arc]
            work[count + later] -= 1
            if work[count + later] == 0:
                _push(heap, size, int(keys[later] * 2.0**40) << _TASK_BITS | _TASK_MASK - later)
                size += 1


@kernel
def _fill(order: Ints, times: Ints, total: int, cycle: int, ends: Ints, loads: Ints) -> int:
    """Fill all stations but the last up to `cycle`. Returns the least cycle that would fill them otherwise."""
    last = len(loads) - 1
    station = load = step = 0
    following = total
    while station < last and step < len(order):
        time = times[np.uint64(order[np.uint64(step)])]
        ends[np.uint64(station)] = step
        loads[np.uint64(station)] = load
        full = load + time > cycle
        following = min(following, load + time if full else total)
        load = time if full else load + time
        station += full
        step += 1
    for done in range(station):
        total -= loads[done]
    for rest in range(station, last + 1):
        ends[rest] = len(order)
        loads[rest] = total if rest == station else 0
    return following


@kernel
def split_order(order: Ints, times: Ints, ends: Ints, loads: Ints) -> int:
    """Cut an order into `len(loads)` stations as Kim, Kim and Kim (1996) do, and return the largest load.

    Station `k` gets `order[ends[k - 1]:ends[k]]`. They raise the cycle step by step until the last station
    fits; bisection reaches the same cut in fewer passes.
    """
    total = longest = 0
    for task in range(len(order)):
        total += times[task]
        longest = max(longest, times[task])
    start = max(total // len(loads), longest)
    low, high = start, start + longest + 1
    while low < high:
        cycle = low + (high - low) // 3
        following = _fill(order, times, total, cycle, ends, loads)
        if loads[-1] > cycle:
            low, high = min(following, loads[-1]), min(high, loads[-1])
            if loads[-1] <= following:
                return loads[-1]
        else:
            high = start
            for load in loads:
                high = max(high, load)
    if high > start:
        _fill(order, times, total, high - 1, ends, loads)
        if loads[-1] == high:
            return high
    _fill(order, times, total, high, ends, loads)
    largest = 0
    for load in loads:
        largest = max(largest, load)
    return largest
