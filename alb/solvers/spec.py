"""Describes a solver without importing it."""

from dataclasses import dataclass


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
