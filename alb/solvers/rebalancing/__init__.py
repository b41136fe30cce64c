"""The re-balancing problem's own solvers."""

from alb.solvers.rebalancing.params import WeightedEvolution
from alb.solvers.spec import SolverSpec

SOLVERS = (
    SolverSpec("auto", "Local search, with the exact model beside it", f"{__name__}.front:auto"),
    SolverSpec("exact", "The whole front, by epsilon constraints", f"{__name__}.front:exact"),
    SolverSpec(
        "weighted_de",
        "The differential evolution of Mozdgir and Mokhtari (2015)",
        f"{__name__}.weighted_de:solve",
        WeightedEvolution,
    ),
)
