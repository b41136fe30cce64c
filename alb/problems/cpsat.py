"""Runs CP-SAT repeatably, within one budget for a whole sequence of solves."""

import math
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from alb.errors import AlbError
from alb.problems.answer import Deadline


@dataclass(frozen=True)
class Solved:
    solver: cp_model.CpSolver
    found: bool
    proved: bool
    """If found: optimal. If not: infeasible."""


@dataclass
class Session:
    """`effort` is what remains of CP-SAT's deterministic time."""

    effort: float
    deadline: Deadline
    seed: int
    cut_short: bool = False

    @property
    def spent(self) -> bool:
        self.cut_short |= self.effort > 0 and self.deadline.passed()
        return self.effort <= 0 or self.cut_short

    def solve(
        self, model: cp_model.CpModel, *, share: float = 1, most: float = math.inf, **options: Any
    ) -> Solved:
        """Solve on one thread with a `share` of the remaining effort, and `most` at the most.

        `options` are CP-SAT parameters.
        """
        solver = cp_model.CpSolver()
        effort = max(0.0, min(self.effort * share, most))
        # Under a time limit alone there is no effort to share out, so the clock is shared out instead.
        seconds = self.deadline.remaining() * (share if math.isinf(effort) else 1)
        parameters = {
            "num_workers": 1,
            "random_seed": self.seed % 2**31,
            "catch_sigint_signal": False,
            "max_deterministic_time": effort,
            "max_time_in_seconds": seconds,
        }
        for key, value in (parameters | options).items():
            setattr(solver.parameters, key, value)
        status = solver.solve(model)
        if status == cp_model.MODEL_INVALID:
            raise AlbError(f"CP-SAT refused the model: {model.validate()[:200]}")
        used = solver.response_proto.deterministic_time
        self.effort -= used
        proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        self.cut_short |= not proved and used < effort and solver.wall_time >= 0.9 * seconds
        return Solved(solver, status in (cp_model.OPTIMAL, cp_model.FEASIBLE), proved)
