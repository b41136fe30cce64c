"""The simple line's own solvers."""

from alb.solvers.simple.params import Exact, Hoffmann
from alb.solvers.spec import SolverSpec

SOLVERS = (
    SolverSpec("auto", "Branch, bound and remember, for a few seconds", f"{__name__}.exact:auto", Exact),
    SolverSpec(
        "exact", "Branch, bound and remember, for up to about a minute", f"{__name__}.exact:exact", Exact
    ),
    SolverSpec("cpsat", "An assignment model, solved by CP-SAT", f"{__name__}.cpsat:solve"),
    SolverSpec("hoffmann", "Each station takes its fullest load", f"{__name__}.hoffmann:solve", Hoffmann),
    SolverSpec("comsoal", "The best of many random fillings", f"{__name__}.rules:comsoal"),
    SolverSpec("positional_weight", "Ranked positional weight", f"{__name__}.rules:positional_weight"),
    SolverSpec("largest_candidate", "The longest task first", f"{__name__}.rules:largest_candidate"),
    SolverSpec("most_successors", "The task with most followers first", f"{__name__}.rules:most_successors"),
    SolverSpec("kilbridge_wester", "Column by column of the graph", f"{__name__}.rules:kilbridge_wester"),
)
