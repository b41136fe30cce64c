"""Describes a solver without importing it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from alb.problems.answer import Answer, Budget
from alb.problems.problem import Problem
from alb.schema import keys, parse


@dataclass(frozen=True)
class NoParams:
    """The parameters of a solver that has none."""


@dataclass(frozen=True)
class SolverSpec:
    name: str
    summary: str
    function: str
    """`module:name` of `solve(problem, params, budget, seed) -> Answer`."""
    params: type = NoParams
    """A frozen dataclass with a default for each parameter."""

    def takes(self, key: str) -> bool:
        return key in keys(self.params)

    def identity(self, params: Mapping[str, Any]) -> Any:
        """Validate the parameters, and give what stands for this solver in a run's key."""
        return self.name, parse(self.params, params, "solver")

    def solve(self, problem: Problem, params: Mapping[str, Any], budget: Budget, seed: int) -> Answer:
        return resolve_name(self.function)(problem, parse(self.params, params, "solver"), budget, seed)
