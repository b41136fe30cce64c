"""`exact` and `auto`: the max-min solve, and the second solve that makes its balance efficient."""

import numpy as np

from alb.problems.answer import Answer, Budget
from alb.problems.decoder import Reals
from alb.problems.fuzzy import Fuzzy
from alb.problems.keys import keys_of
from alb.solvers.fuzzy.max_min import Best
from alb.solvers.search.warm_start import WarmStart
from alb.solvers.spec import NoParams

EFFORT = 10
_MOST_TASKS = 150
"""Beyond this, only annealing runs."""


def exact(problem: Fuzzy, params: NoParams, budget: Budget, seed: int) -> Answer:
    return _solve(problem, budget, seed, annealing=0.0)


def auto(problem: Fuzzy, params: NoParams, budget: Budget, seed: int) -> Answer:
    return _solve(problem, budget, seed, annealing=0.4)


def _solve(problem: Fuzzy, budget: Budget, seed: int, annealing: float) -> Answer:
    search = WarmStart.begin(problem, _starts(problem), budget, EFFORT, seed)
    best = Best(problem, search.first)
    best.offer(search.anneal(0.1, most=0.1))
    modelled = len(problem.line) <= _MOST_TASKS
    if share := annealing if modelled else 1:
        best.offer(search.anneal(share))
    bound: dict[str, float] = {}
    proved = False
    if modelled:
        session = search.session()
        lowest = best.raise_lowest(session)
        total = best.raise_total(session)
        search.cut_short |= session.cut_short
        proved = (lowest, total) == best.levels
        bound = {"satisfaction": float(lowest)}
        bound |= {"total_satisfaction": float(total)} if lowest == best.levels[0] else {}
    return Answer((best.balance,), proved, bound, search.evaluations, cut_short=search.cut_short)


def _starts(problem: Fuzzy) -> list[Reals]:
    """The tasks in the line's order, cut at each of a range of loads, with half the tools that may be."""
    order = keys_of(problem.line.precedence.order)
    copies = np.full(problem.decoder().size - 2 * len(order) - 2, 0.5)
    return [np.concatenate([order, order, [load, 0], copies]) for load in np.linspace(0, 1, 100)]
