"""Fills one mated station at random, many times over, for the beam search."""

import numpy as np

from alb.problems.compiled import kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.draws import below, uniform
from alb.problems.two_sided.shop import NONE

CAPACITY, WAITS, ALONE = range(3)
"""The entries of `rules`. The last is the share of tries that leave one side empty."""
PLACED, MARK, LEFT_SKILL, RIGHT_SKILL, OUTCOMES = range(5)
"""The columns of `outcomes`, and their number."""

_MOST_SCANNED = 256


@kernel
def fill_stations(
    graph: Ints,
    sides: Ints,
    times: Reals,
    urges: Reals,
    amounts: Reals,
    marks: Ints,
    rules: Reals,
    nodes: Ints,
    parents: Ints,
    seeds: Ints,
    outcomes: Ints,
    sums: Reals,
    picks: Ints,
) -> int:
    """Make one try for each of `parents` and `seeds`, and return the count of steps taken.

    A task's successors are `graph[graph[task]:graph[task + 1]]`. A node holds each task's count of missing
    predecessors, or NONE once it is placed. The side that is free first takes the task that waits least,
    then the most urgent by a random factor. Each try sums the `amounts` and `marks` of its tasks. If `picks`
    has a row for each try, it gets `2 * task + side` for each in order; otherwise one row is scratch.
    """
    tasks, skills, models = times.shape
    capacity, waits = rules[CAPACITY], rules[WAITS]
    opening, ready = np.empty(tasks, np.int64), np.empty(tasks, np.int64)
    random, crew = np.empty(1, np.int64), np.empty(2, np.int64)
    release, clock = np.zeros((tasks, models)), np.zeros((2, models))
    steps = first_ready = 0
    for attempt in range(len(parents)):
        node, row = parents[attempt], min(attempt, len(picks) - 1)
        if attempt == 0 or node != parents[attempt - 1]:
            first_ready, steps = 0, steps + tasks // 4
            for task in range(tasks):
                opening[first_ready] = task
                first_ready += nodes[node, task] == 0
        for entry in range(first_ready):
            ready[entry] = opening[entry]
        random[0] = seeds[attempt]
        crew[0], crew[1] = below(random, skills), below(random, skills)
        if uniform(random) < rules[ALONE]:
            crew[int(uniform(random) < 0.5)] = NONE
        noise = 0.2 + uniform(random)
        for model in range(models):
            clock[0, model] = clock[1, model] = 0
        count, placed, lead = first_ready, 0, 0.0
        while True:
            chosen, chosen_side, best = NONE, 0, -np.inf
            for turn in range(2):
                side = int(lead > 0) ^ turn
                if crew[side] == NONE or best >= 0:
                    continue
                steps += min(count, _MOST_SCANNED) + 4
                for entry in range(max(0, count - _MOST_SCANNED), count):
                    task = ready[entry]
                    if sides[task] == 1 - side:
                        continue
                    latest = wait = 0.0
                    for model in range(models):
                        start = max(clock[side, model], release[task, model])
                        wait += start - clock[side, model]
                        latest = max(latest, start + times[task, crew[side], model])
                    if latest <= capacity:
                        score = (
                            -wait if wait else urges[task] + noise * uniform(random) + (latest == capacity)
                        )
                        if score > best:
                            chosen, chosen_side, best = entry, side, score
            if chosen == NONE:
                break
            task, side = ready[chosen], chosen_side
            count -= 1
            ready[chosen] = ready[count]
            picks[row, placed] = 2 * task + side
            outcomes[attempt, LEFT_SKILL + side] = crew[side]
            placed, lead = placed + 1, 0.0
            for model in range(models):
                clock[side, model] = (
                    max(clock[side, model], release[task, model]) + times[task, crew[side], model]
                )
                lead += clock[0, model] - clock[1, model]
            for arc in range(graph[task], graph[task + 1]):
                later = graph[arc]
                for model in range(models):
                    release[later, model] = waits * max(release[later, model], clock[side, model])
                nodes[node, later] -= 1
                if nodes[node, later] == 0:
                    ready[count] = later
                    count += 1
        outcomes[attempt, PLACED], outcomes[attempt, MARK] = placed, 0
        steps += 8 * placed + first_ready // 8 + 100
        for step in range(placed):
            task = picks[row, step] >> 1
            outcomes[attempt, MARK] ^= marks[task]
            for column in range(amounts.shape[1]):
                sums[attempt, column] += amounts[task, column]
            for arc in range(graph[task], graph[task + 1]):
                nodes[node, graph[arc]] += 1
                for model in range(models):
                    release[graph[arc], model] = 0
    return steps
