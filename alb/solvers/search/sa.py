"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), with geometric cooling and reheating.

Temperatures are multiples of the geometric mean of the recent rises in cost, so that one setting suits
costs of any scale, and a few penalties do not distort it.
"""

import math
from typing import Any

from alb.problems.answer import Answer, Budget
from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.draws import below, uniform
from alb.problems.problem import Problem
from alb.solvers.search.engine import Method, search
from alb.solvers.search.params import EVALUATIONS, Annealing
from alb.solvers.search.variation import copy_keys

_FROZEN = 1e-3
"""At this share of the starting temperature, the search starts again from its best."""
_MEMORY = 1000
"""About how many rises count as recent."""


@lean_kernel
def _advance(
    cost: Any,
    ints: Ints,
    reals: Reals,
    work: Ints,
    members: Reals,
    costs: Reals,
    child: Reals,
    values: Reals,
    random: Ints,
    done: int,
    seen: Reals,
) -> None:
    temperature, cooling, moves, swap = values[0], values[1], int(values[2]), values[3]
    heat, rises, log_rise = values[4], values[5], values[6]
    best, keys = members[0], members[1]
    for step in range(len(seen)):
        if done + step == len(members):
            if costs[1] < costs[0]:
                copy_keys(keys, best)
                costs[0] = costs[1]
            heat = 0.0
        elif (done + step) % moves == 0:
            heat *= cooling
        if heat < _FROZEN:
            copy_keys(best, keys)
            costs[1], heat = costs[0], 1.0
        first = below(random, len(keys))
        second = below(random, len(keys)) if uniform(random) < swap else first
        was_first, was_second = keys[first], keys[second]
        keys[second] = was_first
        keys[first] = uniform(random) if first == second else was_second
        seen[step] = value = cost(keys, ints, reals, work)
        accepted = value <= costs[1]
        if not accepted and value < math.inf:
            rises = min(rises + 1, _MEMORY)
            log_rise += (math.log(value - costs[1]) - log_rise) / rises
            accepted = value - costs[1] < -temperature * heat * math.exp(log_rise) * math.log(
                1 - uniform(random)
            )
        if accepted:
            costs[1] = value
            if value < costs[0]:
                copy_keys(keys, best)
                costs[0] = value
        else:
            keys[first], keys[second] = was_first, was_second
    values[4], values[5], values[6] = heat, rises, log_rise


def solve(
    problem: Problem, params: Annealing, budget: Budget, seed: int, start: Reals | None = None
) -> Answer:
    horizon = budget.evaluations or (4 * EVALUATIONS if budget.time_limit else EVALUATIONS)
    moves = params.moves or max(1, horizon // 100)
    method = Method(_advance, 2, (params.temperature, params.cooling, moves, params.swap, 1, 0, 0))
    return search(problem.decoder(), method, budget, seed, start)
