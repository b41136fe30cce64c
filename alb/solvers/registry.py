"""Finds a solver by name. Each subfolder lists its solvers as `SOLVERS`."""

from functools import cache
from importlib import import_module

from alb.errors import unknown
from alb.solvers.plugins import imported_solver, installed_solvers
from alb.solvers.spec import SolverSpec


@cache
def solvers_for(problem: str) -> dict[str, SolverSpec]:
    """The search methods, and the problem's own solvers."""
    folders = [import_module(f"alb.solvers.{folder}") for folder in (problem, "search")]
    return {spec.name: spec for folder in folders for spec in folder.SOLVERS}


def find_solver(problem: str, name: str) -> SolverSpec:
    """One of alb's solvers, one that the user has installed, or a class by its import path."""
    if ":" in name:
        return imported_solver(name)
    if spec := solvers_for(problem).get(name) or installed_solvers().get(name):
        return spec
    raise unknown(f"{problem} solver", name, [*solvers_for(problem), *installed_solvers()])
