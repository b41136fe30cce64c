"""Search methods that run on every problem through its decoder."""

from alb.solvers.spec import SolverSpec

SOLVERS: tuple[SolverSpec, ...] = ()
