"""Differential evolution (Storn and Price 1997), in which a child replaces its parent at once."""

from typing import Any

from alb.problems.answer import Answer, Budget
from alb.problems.compiled import lean_kernel
from alb.problems.decoder import Ints, Reals
from alb.problems.problem import Problem
from alb.solvers.search.engine import Method, search
from alb.solvers.search.params import Evolution
from alb.solvers.search.variation import best_member, copy_keys, differential_child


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
    crossover, mutation, greed = values[0], values[1], values[2]
    best = best_member(costs)
    for step in range(len(seen)):
        parent = (done + step) % len(members)
        differential_child(members, parent, members[best], crossover, mutation, greed, random, child)
        seen[step] = value = cost(child, ints, reals, work)
        if value <= costs[parent]:
            copy_keys(child, members[parent])
            costs[parent] = value
            if value < costs[best] or (value == costs[best] and parent < best):
                best = parent


def solve(
    problem: Problem, params: Evolution, budget: Budget, seed: int, start: Reals | None = None
) -> Answer:
    method = Method(_advance, params.population, (params.crossover, params.mutation, params.greed))
    return search(problem.decoder(), method, budget, seed, start)
