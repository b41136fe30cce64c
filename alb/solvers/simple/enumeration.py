"""Lists the loads that the next station can take. A set of tasks is a row of 64-bit words."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from alb.problems.compiled import kernel
from alb.problems.decoder import Ints
from alb.solvers.simple.graph import Graph

MOST_LOADS = 1000
"""A listing pauses at about this many."""


class Listing(NamedTuple):
    """The memory of one listing. A candidate's number is its place in `candidates`."""

    candidates: Ints
    number: Ints
    heads: Ints
    blocks: Ints
    """For each candidate, itself and the candidates that follow it."""
    undecided: Ints
    """At each depth, the candidates that are neither taken, passed over nor blocked."""
    frames: Ints
    passed: Ints
    is_passed: Ints
    loads: Ints
    """The result."""
    cursor: Ints
    """The partial load at which the listing paused, and goes on; empty at its start and its end."""


def make_listing(size: int) -> Listing:
    words = (size + 63) >> 6
    rows = {"blocks": size, "undecided": size + 1, "loads": MOST_LOADS + size + 1}
    shapes = {name: (count, words) for name, count in rows.items()} | {"frames": (size + 1, 5)}
    arrays = {name: np.zeros(shapes.get(name, size), np.int64) for name in Listing._fields}
    return Listing(**arrays | {"cursor": np.zeros(words, np.int64)})


def all_tasks(size: int) -> Ints:
    words = np.full((size + 63) >> 6, -1, np.int64)
    words[-1] = ~(-1 << size % 64) or -1
    return words


@kernel
def find_candidates(graph: Graph, listing: Listing, direction: int, left: Ints) -> int:
    """Count and note the tasks that may fit into the next station with their predecessors that are left."""
    times, number, heads, blocks = graph.times, listing.number, listing.heads, listing.blocks
    starts, arcs, order = graph.starts[1 - direction], graph.arcs[1 - direction], graph.order[direction]
    candidates, capacity, count = listing.candidates, graph.capacity, 0
    for task in order:
        heads[task], number[task] = 0, -1
        if left[task >> 6] >> (task & 63) & 1:
            longest = direct = 0
            for arc in range(starts[task], starts[task + 1]):
                head = heads[arcs[arc]]
                longest, direct = max(longest, head), direct + min(head, times[arcs[arc]])
            heads[task] = max(longest, direct) + times[task]
            if heads[task] <= capacity:
                candidates[count], number[task] = task, count
                count += 1
    words = (count + 63) >> 6
    starts, arcs = graph.starts[direction], graph.arcs[direction]
    for own in range(count - 1, -1, -1):
        for word in range(words):
            blocks[own, word] = 0
        blocks[own, own >> 6] = 1 << (own & 63)
        for arc in range(starts[candidates[own]], starts[candidates[own] + 1]):
            follower = number[arcs[arc]]
            if follower >= 0:
                for word in range(follower >> 6, words):
                    blocks[own, word] |= blocks[follower, word]
    return count


@kernel
def list_loads(
    graph: Graph, listing: Listing, direction: int, count: int, idle: int, margin: int, most: int, steps: int
) -> tuple[int, int, bool]:
    """List loads of the `count` candidates with at most `idle` idle time. Returns (loads, steps, finished).

    Each candidate in turn is taken or passed over. Passing one over blocks its followers, and leaves only
    loads too full to take it, or to swap it for a task that it dominates. After each load, only those within
    `margin` of its idle time are listed. The listing pauses after about `most` loads or `steps` steps.
    """
    times, rivals, smooth = graph.times, graph.rivals[direction], graph.smooth
    candidates, blocks, undecided, frames = (
        listing.candidates,
        listing.blocks,
        listing.undecided,
        listing.frames,
    )
    passed, is_passed, loads, cursor = listing.passed, listing.is_passed, listing.loads, listing.cursor
    words, room, allowed, shortest = (count + 63) >> 6, graph.capacity, idle, graph.capacity
    depth = found = spent = passes = supply = replay = word = 0
    for place in range(words):
        undecided[0, place] = 0
    for own in range(count):
        task = candidates[own]
        undecided[0, own >> 6] |= 1 << (own & 63)
        supply, shortest = supply + times[task], min(shortest, times[task])
        replay += cursor[task >> 6] >> (task & 63) & 1
    while True:
        spent += 1
        while word < words and undecided[depth, word] == 0:
            word += 1
        hopeless = allowed < 0 or room - supply > allowed
        if hopeless or word == words or room < shortest:
            if depth > 0 and room <= allowed:
                for place in range(len(cursor)):
                    loads[found, place] = 0
                for level in range(depth):
                    task = candidates[frames[level, 0]]
                    loads[found, task >> 6] |= 1 << (task & 63)
                found, idle = found + 1, min(idle, room + margin)
            if depth == 0:
                break
            depth, replay = depth - 1, 0
            own, room, supply = frames[depth, 0], frames[depth, 1], frames[depth, 2]
            allowed, word, task = min(idle, frames[depth, 3]), own >> 6, candidates[own]
            while passes > frames[depth, 4]:
                passes -= 1
                is_passed[passed[passes]] = 0
        else:
            own = (word << 6) + trailing_zeros(undecided[depth, word])
            task = candidates[own]
            if times[task] <= room and (replay == 0 or cursor[task >> 6] >> (task & 63) & 1):
                frames[depth, 0], frames[depth, 1], frames[depth, 2] = own, room, supply
                frames[depth, 3], frames[depth, 4] = allowed, passes
                for place in range(word, words):
                    undecided[depth + 1, place] = undecided[depth, place]
                depth, room, supply = depth + 1, room - times[task], supply - times[task]
                undecided[depth, word] ^= 1 << (own & 63)
                place = 0
                while rivals[task, place] >= 0:
                    rival = rivals[task, place]
                    gain, place = times[rival] - times[task], place + 1
                    if gain > (0 if smooth else min(allowed, room)):
                        break
                    if is_passed[rival]:
                        allowed = gain - 1
                if replay > 0:
                    replay, spent = replay - 1, 0
                elif found >= most or spent > steps + 2 * count:
                    break
                continue
        for place in range(word, words):
            blocked = undecided[depth, place] & blocks[own, place]
            undecided[depth, place] ^= blocked
            while blocked:
                bit = trailing_zeros(blocked)
                blocked ^= 1 << bit
                supply -= times[candidates[(place << 6) + bit]]
        if not smooth or times[task] == 0:
            allowed = min(allowed, times[task] - 1)
        passed[passes], is_passed[task] = task, 1
        passes += 1
    for place in range(passes):
        is_passed[passed[place]] = 0
    for place in range(len(cursor)):
        cursor[place] = 0
    for level in range(depth):
        task = candidates[frames[level, 0]]
        cursor[task >> 6] |= 1 << (task & 63)
    return found, (spent + count) * (3 + words) // 4, depth == 0


@kernel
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
