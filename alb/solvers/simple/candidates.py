"""The tasks that may go into the next station. A set of tasks is a row of 64-bit words."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints
from alb.solvers.simple.graph import Graph

_SUM_WORDS = 1 << 14


class Candidates(NamedTuple):
    """A candidate's number is its place in `tasks`, where those that it sets free come straight after it."""

    tasks: Ints
    blocks: Ints
    """For each candidate, itself and the candidates that follow it."""
    sums: NDArray[np.uint64]
    """For each candidate, a set that holds every sum of times that it and those after it can add to a load."""
    scratch: Ints


def make_candidates(size: int) -> Candidates:
    blocks, sums = np.zeros((size, (size + 63) >> 6), np.int64), np.zeros(_SUM_WORDS, np.uint64)
    return Candidates(np.zeros(size, np.int64), blocks, sums, np.zeros((4, size), np.int64))


def all_tasks(size: int) -> Ints:
    words = np.full((size + 63) >> 6, -1, np.int64)
    words[-1] = ~(-1 << size % 64) or -1
    return words


@lean_kernel
def total(tasks: Ints, values: Ints) -> int:
    """The sum of the values of a set of tasks."""
    result = 0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            bit = trailing_zeros(bits)
            bits ^= 1 << bit
            result += values[(word << 6) + bit]
    return result


@lean_kernel
def find_candidates(graph: Graph, candidates: Candidates, direction: int, left: Ints) -> int:
    """Note the tasks that may fit into a station with those of their predecessors that are left, and count them."""
    times, capacity, tasks, blocks, scratch = (
        graph.times,
        graph.capacity,
        candidates.tasks,
        candidates.blocks,
        candidates.scratch,
    )
    heads, waiting, number, stack = scratch[0], scratch[1], scratch[2], scratch[3]
    starts, arcs, ready = graph.starts[1 - direction], graph.arcs[1 - direction], 0
    for task in graph.order[direction]:
        heads[task] = waiting[task] = number[task] = -1
        if left[task >> 6] >> (task & 63) & 1:
            longest = direct = earlier = 0
            for arc in range(starts[task], starts[task + 1]):
                head = heads[arcs[arc]]
                if head >= 0:
                    longest, direct, earlier = max(longest, head), direct + times[arcs[arc]], earlier + 1
            heads[task] = max(longest, direct) + times[task]
            if heads[task] <= capacity:
                waiting[task], tasks[ready] = earlier, task
                ready += earlier == 0
    for place in range(ready):
        stack[place] = tasks[ready - 1 - place]
    starts, arcs, count = graph.starts[direction], graph.arcs[direction], 0
    while ready:
        task, ready = stack[ready - 1], ready - 1
        tasks[count], number[task] = task, count
        count += 1
        for arc in range(starts[task], starts[task + 1]):
            waiting[arcs[arc]] -= 1
            if waiting[arcs[arc]] == 0:
                stack[ready] = arcs[arc]
                ready += 1
    words = (count + 63) >> 6
    for own in range(count - 1, -1, -1):
        for word in range(words):
            blocks[own, word] = 0
        blocks[own, own >> 6] = 1 << (own & 63)
        for arc in range(starts[tasks[own]], starts[tasks[own] + 1]):
            follower = number[arcs[arc]]
            if follower >= 0:
                for word in range(follower >> 6, words):
                    blocks[own, word] |= blocks[follower, word]
    return count


@lean_kernel
def find_sums(graph: Graph, candidates: Candidates, count: int) -> int:
    """Fill `sums` as for a knapsack on a forest. Returns the words of each set, or 0 if they are too many."""
    width, sums, blocks = (graph.capacity >> 6) + 1, candidates.sums, candidates.blocks
    if width > len(sums) // (count + 1):
        return 0
    for word in range(width):
        sums[count * width + word] = word == 0
    for own in range(count - 1, -1, -1):
        other, time = own + 1, graph.times[candidates.tasks[own]]
        while other < count and blocks[own, other >> 6] >> (other & 63) & 1:
            other += 1
        result, taken, passed = sums[own * width :], sums[(own + 1) * width :], sums[other * width :]
        whole, shift, carry = time >> 6, np.uint64(time & 63), np.uint64(0)
        for word in range(whole):
            result[word] = passed[word]
        for word in range(whole, width):
            bits = taken[np.uint64(word - whole)]
            result[np.uint64(word)] = passed[np.uint64(word)] | bits << shift | carry
            carry = bits >> np.uint64(1) >> np.uint64(63) - shift
    return width
