"""Runs a search method's kernel in chunks, between which the clock is read and the curve is kept."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numba import float64, int64, void

from alb.errors import InputError
from alb.problems.answer import Answer, Budget, Deadline
from alb.problems.balance import Balance
from alb.problems.decoder import COST, COST_SIGNATURE, Decoder, Reals
from alb.solvers.search.params import EVALUATIONS
from alb.solvers.search.variation import generator

_INTS, _REALS = int64[::1], float64[::1]
_ADVANCE = void(COST, _INTS, _REALS, _INTS, float64[:, ::1], _REALS, _REALS, _REALS, _INTS, int64, _REALS)

MOST_KEYS = 2**27
_CHUNK_SECONDS = 0.02
_LONGEST_CHUNK = 2**15


@dataclass(frozen=True)
class Method:
    advance: Any
    """A kernel `advance(cost, ints, reals, work, members, costs, child, values, random, done, seen)`.

    It makes one evaluation for each entry of `seen`, and writes the cost there; `done` went before, and
    `child` is scratch. All that it remembers is in its arguments, and it never loses the best member.
    """
    members: int
    values: Sequence[float]
    """Its parameters, then whatever else it keeps between chunks."""


@dataclass
class Curve:
    """The count of evaluations, and each that bettered all before it."""

    evaluations: int = 0
    points: list[tuple[int, float]] = field(default_factory=list)

    def extend(self, costs: Reals) -> None:
        record = self.points[-1][1] if self.points else np.inf
        best = np.fmin.accumulate(np.concatenate(([record], costs)))
        steps = np.flatnonzero(best[1:] < best[:-1])
        self.points += zip((steps + self.evaluations + 1).tolist(), costs[steps].tolist(), strict=True)
        self.evaluations += len(costs)

    def answer(self, balances: tuple[Balance, ...], planned: int) -> Answer:
        short = self.evaluations < planned
        return Answer(balances, evaluations=self.evaluations, curve=tuple(self.points), cut_short=short)


def spend(advance: Callable[[int, Reals], None], curve: Curve, evaluations: int, deadline: Deadline) -> None:
    """Call `advance(done, seen)` until the evaluations are spent or the deadline has passed."""
    chunk = 16
    while curve.evaluations < evaluations and not (curve.evaluations and deadline.passed()):
        seen = np.empty(min(chunk, evaluations - curve.evaluations))
        began = time.perf_counter()
        advance(curve.evaluations, seen)
        pace = max(time.perf_counter() - began, 1e-6) / len(seen)
        chunk = int(min(_LONGEST_CHUNK, 1 + min(_CHUNK_SECONDS, deadline.remaining()) / pace))
        curve.extend(seen)


def random_members(count: int, size: int, seed: int) -> Reals:
    if count * size > MOST_KEYS:
        raise InputError(
            f"A population of {count:,} with {size:,} keys each does not fit in memory; "
            f"the most is {MOST_KEYS // size:,}."
        )
    return np.random.default_rng(abs(seed)).random((count, size))


@cache
def _compiled(advance: Any) -> Any:
    """The kernel for any cost function, so that one compilation serves every problem."""
    return advance.compile(_ADVANCE)


def search(decoder: Decoder, method: Method, budget: Budget, seed: int, start: Reals | None = None) -> Answer:
    """Minimise the decoder's cost. The keys `start` join the first members, so the answer is no worse."""
    kernel = _compiled(method.advance)
    decoder.cost.compile(COST_SIGNATURE)
    deadline, evaluations = budget.deadline(), budget.evaluations_or(EVALUATIONS)
    members = random_members(method.members, decoder.size, seed)
    if start is not None:
        members[0] = start
    costs, child = np.full(method.members, np.inf), np.empty(decoder.size)
    values, random = np.array(method.values, np.float64), generator(seed, decoder.size)
    data = (decoder.ints, decoder.reals, work := np.zeros(decoder.work_size, np.int64))

    def begin(done: int, seen: Reals) -> None:
        for step in range(len(seen)):
            costs[done + step] = seen[step] = decoder.cost(members[done + step], *data)

    def advance(done: int, seen: Reals) -> None:
        kernel(decoder.cost, *data, members, costs, child, values, random, done, seen)

    curve = Curve()
    spend(begin, curve, min(evaluations, method.members), deadline)
    spend(advance, curve, evaluations, deadline)
    return curve.answer(decoder.balances(members[np.argmin(costs)], work), evaluations)
