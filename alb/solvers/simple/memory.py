"""The search's memory: a table of partial balances, found by their tasks and queued by their stations."""

from typing import NamedTuple

import numpy as np

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints

PARENT, LEVEL, FRONT, COST, RANK, KIND, CHAIN, CHILD, SIBLING, TASKS = range(10)
"""A row's columns. LEVEL counts its stations, and FRONT those at the line's start. COST is their squared
idle time, where that matters. The words from TASKS on are the tasks that are left. Row 0 stands for none."""

PAUSED, OPEN, BETTERED = 0, 2, 3
"""Kinds of row. PAUSED plus a direction holds the cursor of its parent's listing, in place of tasks."""


class Memory(NamedTuple):
    rows: Ints
    buckets: Ints
    """The first row of each chain of rows with the same hash."""
    queues: Ints
    """For each level, the root of a pairing heap with the lowest RANK on top."""


def row_bytes(words: int) -> int:
    """What a row takes, with its bucket."""
    return 8 * (TASKS + words + 1)


def grown(memory: Memory, size: int, used: int) -> Memory:
    """The same memory with room for `size` rows."""
    rows = np.empty((size, memory.rows.shape[1]), np.int64)
    rows[:used] = memory.rows[:used]
    buckets = np.zeros(1 << size.bit_length() - 1, np.int64)
    _chain_again(rows, buckets, used)
    return Memory(rows, buckets, memory.queues)


@lean_kernel
def _bucket(rows: Ints, row: int, buckets: int) -> int:
    mixed = np.uint64(0)
    for column in range(TASKS, rows.shape[1]):
        mixed = (mixed ^ np.uint64(rows[row, column])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return np.int64(mixed * np.uint64(0xD6E8FEB86659FD93) >> np.uint64(32)) & (buckets - 1)  # type: ignore[return-value]


@lean_kernel
def _chain_again(rows: Ints, buckets: Ints, used: int) -> None:
    for row in range(1, used):
        if rows[row, KIND] == OPEN:
            bucket = _bucket(rows, row, len(buckets))
            rows[row, CHAIN], buckets[bucket] = buckets[bucket], row


@lean_kernel
def remember(rows: Ints, buckets: Ints, row: int, smooth: bool) -> bool:
    """Keep a row, unless one with the very same tasks is no worse. Smoothness compares within a level."""
    bucket = _bucket(rows, row, len(buckets))
    other, measure = buckets[bucket], COST if smooth else LEVEL
    while other:
        same = not smooth or rows[other, LEVEL] == rows[row, LEVEL]
        for column in range(TASKS, rows.shape[1]):
            same = same and rows[other, column] == rows[row, column]
        if same:
            if rows[other, measure] <= rows[row, measure]:
                return False
            rows[other, KIND] = BETTERED
        other = rows[other, CHAIN]
    rows[row, CHAIN], buckets[bucket] = buckets[bucket], row
    return True


@lean_kernel
def _meld(rows: Ints, first: int, second: int) -> int:
    if first == 0 or second == 0:
        return first + second
    if rows[second, RANK] < rows[first, RANK]:
        first, second = second, first
    rows[second, SIBLING], rows[first, CHILD] = rows[first, CHILD], second
    return first


@lean_kernel
def push(rows: Ints, queues: Ints, row: int) -> None:
    rows[row, CHILD] = 0
    queues[rows[row, LEVEL]] = _meld(rows, queues[rows[row, LEVEL]], row)


@lean_kernel
def pop(rows: Ints, queues: Ints, level: int) -> int:
    """Take the best row of a level that has one."""
    top = queues[level]
    first, pairs, root = rows[top, CHILD], rows[0, CHILD], rows[0, CHILD]
    while first:
        second = rows[first, SIBLING]
        following = rows[second, SIBLING] if second else 0
        pair = _meld(rows, first, second)
        rows[pair, SIBLING], pairs, first = pairs, pair, following
    while pairs:
        following = rows[pairs, SIBLING]
        root, pairs = _meld(rows, root, pairs), following
    queues[level] = root
    return top
