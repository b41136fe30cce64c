"""Random small lines, and their optima by trying every balance."""

import random
from functools import cache

from alb.lines.build import make_line


def random_line(seed, tasks=9, longest=None, density=None):
    """Zero and equal times are common, and arcs run against the order of the names too."""
    draw = random.Random(seed)
    longest = longest or draw.choice([3, 9, 30, 200])
    density = draw.choice([0, 0.1, 0.25, 0.5]) if density is None else density
    least = draw.choice([0, 1, longest // 4])
    order = draw.sample(range(tasks), tasks)
    arcs = [(a, b) for place, a in enumerate(order) for b in order[place + 1 :] if draw.random() < density]
    return make_line({task: draw.randint(least, longest) for task in range(tasks)}, arcs)


def all_loads(line, stations):
    """Every sorted tuple of loads that this many stations can have, empty ones included."""
    size = len(line)
    closed = [
        done
        for done in range(1 << size)
        if all(done >> before & 1 for before, after in line.arcs if done >> after & 1)
    ]
    work = {done: int(sum(line.times[task] for task in range(size) if done >> task & 1)) for done in closed}

    @cache
    def reach(done, count):
        if count == 1:
            return {(work[done],)}
        return {
            tuple(sorted((*loads, work[done] - work[part])))
            for part in closed
            if part & done == part
            for loads in reach(part, count - 1)
        }

    return reach(closed[-1], stations)


def fewest_stations(line, cycle_time):
    """For each set of tasks that can come first, the least (stations, load of the last)."""
    best = {0: (1, 0)}
    for _ in line.tasks:
        following = {}
        for done, (stations, load) in best.items():
            for task, time in enumerate(map(int, line.times)):
                if not done >> task & 1 and all(done >> p & 1 for p in line.precedence.predecessors[task]):
                    state = (stations, load + time) if load + time <= cycle_time else (stations + 1, time)
                    following[done | 1 << task] = min(state, following.get(done | 1 << task, state))
        best = following
    return best.popitem()[1][0]


def least_smoothness(line, stations, cycle_time=None):
    """None if no balance meets the cycle time."""
    squares = [
        sum((loads[-1] - load) ** 2 for load in loads)
        for loads in all_loads(line, stations)
        if cycle_time is None or loads[-1] <= cycle_time
    ]
    return min(squares) ** 0.5 if squares else None


def some_cycle(line, seed):
    longest = max(1, int(max(line.times)))
    return longest + random.Random(seed).randint(0, longest)


def jackson():
    """Jackson's (1956) example."""
    arcs = "1-2 1-3 1-4 1-5 2-6 3-7 4-7 5-7 6-8 7-9 8-10 9-11 10-11"
    times = dict(enumerate([6, 2, 5, 7, 1, 2, 3, 6, 5, 5, 4], 1))
    return make_line(times, [arc.split("-") for arc in arcs.split()])
