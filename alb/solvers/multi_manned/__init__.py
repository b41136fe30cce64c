"""The solvers of the multi-manned problem."""

from alb.solvers.multi_manned.shrinking_crews import Params
from alb.solvers.spec import SolverSpec

SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec("exact", "A CP-SAT model, started from a short annealing run.", f"{__name__}.exact:exact"),
    SolverSpec(
        "auto", "Annealing, then the CP-SAT model if the line is small enough.", f"{__name__}.exact:auto"
    ),
    SolverSpec(
        "shrinking_crews",
        "Fills a station again with one worker fewer while any idles (Hakami Gilani and Movahedi 2013).",
        f"{__name__}.shrinking_crews:solve",
        Params,
    ),
)
