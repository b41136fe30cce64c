"""Finds a solver by name. Each subfolder lists its solvers as `SOLVERS`."""

from functools import cache
from importlib import import_module

from alb.errors import unknown
from alb.solvers.spec import SolverSpec


@cache
def solvers_for(problem: str) -> dict[str, SolverSpec]:
    """The search methods, and the problem's own solvers."""
    folders = [import_module(f"alb.solvers.{folder}") for folder in (problem, "search")]
    return {spec.name: spec for folder in folders for spec in folder.SOLVERS}


def find_solver(problem: str, name: str) -> SolverSpec:
    if name not in solvers_for(problem):
        raise unknown(f"{problem} solver", name, solvers_for(problem))
    return solvers_for(problem)[name]
