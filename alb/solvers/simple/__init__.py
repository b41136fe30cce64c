"""The simple line's own solvers."""

from alb.solvers.spec import SolverSpec

SOLVERS: tuple[SolverSpec, ...] = ()
