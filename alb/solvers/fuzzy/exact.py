"""`exact` and `auto`: the max-min solve, and the second solve that makes its balance efficient."""

import math
from fractions import Fraction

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
    bounds: tuple[Fraction, ...] = ()
    if len(problem.line) > _MOST_TASKS:
        best.offer(search.anneal(1))
    else:
        if annealing:  # An easy line should not wait for the long annealing.
            bounds = _prove(best, search, share=0.3, most=3)
            if bounds != best.levels:
                best.offer(search.anneal(annealing))
        if bounds != best.levels:
            bounds = _prove(best, search)
    # The bound on the sum holds only for balances that keep the lowest satisfaction.
    known = bounds if bounds[:1] == best.levels[:1] else bounds[:1]
    bound = {item.measure: float(value) for item, value in zip(problem.objectives, known, strict=False)}
    proved = bounds == best.levels
    return Answer((best.balance,), proved, bound, search.evaluations, cut_short=search.cut_short)


def _prove(
    best: Best, search: WarmStart, share: float = 1, most: float = math.inf
) -> tuple[Fraction, Fraction]:
    with search.session(share, most) as session:
        return best.raise_lowest(session), best.raise_total(session)


def _starts(problem: Fuzzy) -> list[Reals]:
    """The line's order, cut at a range of loads or at a range of rates, with half the tools that may be."""
    order = keys_of(problem.line.precedence.order)
    cuts = np.arange(len(order)) * (5**0.5 - 1) / 2 % 1  # Any rate then spreads its cuts evenly.
    copies = np.full(problem.decoder().size - 2 * len(order) - 2, 0.5)
    steps = np.linspace(0, 1, 80)
    pairs = [*((load, 0) for load in steps), *((1, rate ** (1 / 3)) for rate in steps)]
    return [np.concatenate([order, cuts, pair, copies]) for pair in pairs]
