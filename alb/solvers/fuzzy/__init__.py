"""The solvers of the fuzzy problem."""

from alb.solvers.spec import SolverSpec

SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec(
        "exact",
        "CP-SAT maximises the lowest satisfaction, and then keeps it and maximises their sum.",
        f"{__name__}.exact:exact",
    ),
    SolverSpec("auto", "Annealing, then `exact` if the line is small enough.", f"{__name__}.exact:auto"),
)
