"""Betters a balance with one model for each number of stations, the most promising first."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING

from alb.problems.balance import Balance
from alb.problems.fuzzy import Fuzzy
from alb.problems.fuzzy.bounds import most_satisfaction
from alb.problems.fuzzy.check import amounts
from alb.problems.fuzzy.criteria import Amounts
from alb.problems.fuzzy.model import STEPS, Model
from alb.problems.fuzzy.scaled import Scaled

if TYPE_CHECKING:
    from alb.problems.cpsat import Session

_LOWEST, _TOTAL = 0, 1
_EFFORT_A_CHOICE = 1e-4
"""What it costs to build a model, for each choice of a station for a task. CP-SAT does not count that."""


class Best:
    """The best balance so far. `levels` are its lowest and its summed satisfaction."""

    def __init__(self, problem: Fuzzy, balance: Balance) -> None:
        self.problem, self.data = problem, Scaled.of(problem)
        self.balance, self.held = balance, amounts(problem, balance)
        self.levels = self._levels(self.held)

    def offer(self, balance: Balance) -> None:
        held = amounts(self.problem, balance)
        if (levels := self._levels(held)) > self.levels:
            self.balance, self.held, self.levels = balance, held, levels

    def raise_lowest(self, session: "Session") -> Fraction:
        """The max-min solve. Returns its bound."""
        ceiling = most_satisfaction(self.problem)
        return self._raise(_LOWEST, ceiling, session, lambda model: model.raise_lowest(self.levels[_LOWEST]))

    def raise_total(self, session: "Session") -> Fraction:
        """The second solve. Returns its bound, which holds where the lowest satisfaction is kept."""

        def pose(model: Model) -> None:
            model.raise_total(self.levels[_LOWEST], self.held)

        return self._raise(_TOTAL, Fraction(len(self.problem.criteria)), session, pose)

    def _levels(self, held: Amounts) -> tuple[Fraction, Fraction]:
        levels = [criterion.satisfaction(criterion.value(held)) for criterion in self.problem.criteria]
        return min(levels), sum(levels, Fraction(0))

    def _raise(
        self, aim: int, ceiling: Fraction, session: "Session", pose: Callable[[Model], None]
    ) -> Fraction:
        ceilings = dict.fromkeys(range(1, len(self.problem.line) + 1), ceiling)
        for stations in ceilings:
            if ceiling > self.levels[aim] and not session.spent:
                pose(model := Model(self.data, stations))
                ceilings[stations] = min(ceiling, self._relax(aim, model, session))
        for share in (0.15, 0.5):  # A hard case first waits for what the easy ones find.
            for stations in sorted(ceilings, key=ceilings.__getitem__, reverse=True):
                while ceilings[stations] > self.levels[aim] and not session.spent:
                    pose(model := Model(self.data, stations))
                    model.place_tasks()
                    session.effort -= _EFFORT_A_CHOICE * stations * len(self.problem.line)
                    solved = session.solve(model.cp, share=share)
                    if solved.found:
                        self.offer(model.balance(solved.solver))
                    if not solved.proved:
                        break
                    if aim == _TOTAL or not solved.found:
                        ceilings[stations] = self.levels[aim]
        return max(self.levels[aim], *ceilings.values())

    def _relax(self, aim: int, model: Model, session: "Session") -> Fraction:
        """A ceiling from the amounts alone."""
        solved = session.solve(model.cp, share=0.1)
        if not solved.proved:
            return Fraction(len(self.problem.criteria))
        if not solved.found:
            return self.levels[aim]
        if aim == _TOTAL:
            return self._levels(model.solved_amounts(solved.solver))[aim]
        return Fraction(round(solved.solver.objective_value) + 1, STEPS)
