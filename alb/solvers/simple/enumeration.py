"""Lists the loads that the next station can take."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints
from alb.solvers.simple.candidates import Candidates, find_candidates, find_sums, make_candidates
from alb.solvers.simple.graph import Graph

MOST_LOADS = 1000
"""A listing pauses at about this many."""

_OWN, _ROOM, _SUPPLY, _ALLOWED, _PASSES = range(5)
"""A frame: the candidate taken at one depth, and how things stood before."""


class Listing(NamedTuple):
    loads: Ints
    """The result."""
    cursor: Ints
    """The partial load at which the listing paused, and goes on; empty at its start and its end."""
    candidates: Candidates
    undecided: Ints
    """At each depth, the candidates that are neither taken, passed over nor blocked."""
    frames: Ints
    passed: Ints
    is_passed: Ints


def make_listing(size: int) -> Listing:
    words = (size + 63) >> 6
    shapes = (MOST_LOADS + size + 1, words), words, (size + 1, words), (size, _PASSES + 1), size, size
    loads, cursor, *scratch = (np.zeros(shape, np.int64) for shape in shapes)
    return Listing(loads, cursor, make_candidates(size), *scratch)


@lean_kernel
def list_loads(
    graph: Graph, listing: Listing, direction: int, left: Ints, idle: int, margin: int, most: int, steps: int
) -> tuple[int, int, bool]:
    """List loads from the tasks `left` with at most `idle` idle time. Returns (loads, steps, finished).

    Each candidate in turn is taken or passed over. Passing one over blocks its followers, and leaves only
    loads too full to take it, or to swap it for a task that it dominates. After each load, only those within
    `margin` of its idle time are listed. The listing pauses after about `most` loads or `steps` steps.
    """
    count = find_candidates(graph, listing.candidates, direction, left)
    greedy, room, allowed, words = margin < idle, graph.capacity, idle, (count + 63) >> 6
    width = find_sums(graph, listing.candidates, count) if greedy or idle < room >> 3 else 0
    times, rivals, smooth, sums = graph.times, graph.rivals[direction], graph.smooth, listing.candidates.sums
    tasks, blocks, undecided = listing.candidates.tasks, listing.candidates.blocks, listing.undecided
    frames, passed, is_passed, cursor = listing.frames, listing.passed, listing.is_passed, listing.cursor
    depth = found = spent = passes = supply = replay = word = 0
    for own in range(count):
        undecided[0, own >> 6] = ~(-2 << (own & 63))
        supply += times[tasks[own]]
        replay += cursor[tasks[own] >> 6] >> (tasks[own] & 63) & 1
    while True:
        spent += 1
        while word < words and undecided[depth, word] == 0:
            word += 1
        own = (word << 6) + trailing_zeros(undecided[depth, word]) if word < words else count
        if (
            own == count
            or room - min(room, supply) > allowed
            or (width > 0 and room - _largest_sum(sums, own * width, room) > allowed)
        ):
            for level in range(depth if room <= allowed and not greedy else 0):
                allowed = _undominated(times, rivals, is_passed, tasks[frames[level, _OWN]], allowed, smooth)
            if depth == 0:
                break
            if room <= allowed:
                _note(listing.loads[found], tasks, frames, depth)
                found, idle = found + 1, min(idle, room + margin)
            depth, replay = depth - 1, 0
            own, room, supply = frames[depth, _OWN], frames[depth, _ROOM], frames[depth, _SUPPLY]
            allowed, word = min(idle, frames[depth, _ALLOWED]), own >> 6
            while passes > frames[depth, _PASSES]:
                passes -= 1
                is_passed[passed[passes]] = 0
        elif times[tasks[own]] <= room and (replay == 0 or cursor[tasks[own] >> 6] >> (tasks[own] & 63) & 1):
            frames[depth, _OWN], frames[depth, _ROOM], frames[depth, _SUPPLY] = own, room, supply
            frames[depth, _ALLOWED], frames[depth, _PASSES] = allowed, passes
            for place in range(word, words):
                undecided[depth + 1, place] = undecided[depth, place]
            depth, room, supply = depth + 1, room - times[tasks[own]], supply - times[tasks[own]]
            undecided[depth, word] ^= 1 << (own & 63)
            allowed = _undominated(times, rivals, is_passed, tasks[own], min(allowed, room), smooth)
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
                supply -= times[tasks[(place << 6) + bit]]
        if not smooth or times[tasks[own]] == 0:
            allowed = min(allowed, times[tasks[own]] - 1)
        passed[passes], is_passed[tasks[own]] = tasks[own], 1
        passes += 1
    for place in range(passes):
        is_passed[passed[place]] = 0
    _note(cursor, tasks, frames, depth)
    work = (spent + count) * (11 + words) // 12 + count * width // 16 + len(times) // 3
    return found, work, depth == 0


@lean_kernel
def _undominated(times: Ints, rivals: Ints, is_passed: Ints, task: int, allowed: int, smooth: bool) -> int:
    """The idle time, up to `allowed`, that leaves no room to swap the task for a rival that was passed over."""
    place = 0
    while rivals[task, place] >= 0:
        gain = times[rivals[task, place]] - times[task]
        if gain > (0 if smooth else allowed):
            break
        if is_passed[rivals[task, place]]:
            return min(allowed, gain - 1)
        place += 1
    return allowed


@lean_kernel
def _largest_sum(sums: Ints, start: int, room: int) -> int:
    word = room >> 6
    bits = sums[start + word] << np.uint64(63 - (room & 63))
    while bits == 0:  # Ends, for 0 is always a sum.
        word -= 1
        bits, room = sums[start + word], (word << 6) + 63
    return room - int(np.int64(leading_zeros(bits)))


@lean_kernel
def _note(load: Ints, tasks: Ints, frames: Ints, depth: int) -> None:
    for word in range(len(load)):
        load[word] = 0
    for level in range(depth):
        task = tasks[frames[level, _OWN]]
        load[task >> 6] |= 1 << (task & 63)
