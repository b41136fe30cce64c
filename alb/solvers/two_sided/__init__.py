"""The solvers of two-sided lines."""

from alb.solvers.spec import SolverSpec
from alb.solvers.two_sided.params import SimulationGenetic, SkillsAnnealing

SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec(
        "auto", "Beam search and annealing, then a proof if it can", "alb.solvers.two_sided.best:auto"
    ),
    SolverSpec(
        "exact",
        "CP-SAT; branch and bound for the weighted sum or a demanded chance",
        "alb.solvers.two_sided.best:exact",
    ),
    SolverSpec(
        "skills_sa",
        "The skills paper's annealer (2017)",
        "alb.solvers.two_sided.annealer:solve",
        SkillsAnnealing,
    ),
    SolverSpec(
        "stochastic_ga",
        "The genetic algorithm with simulation of Ghandi Bidgoli and Karimi (2020)",
        "alb.solvers.two_sided.genetic:solve",
        SimulationGenetic,
    ),
    SolverSpec(
        "stochastic_greedy",
        "The most-successors baseline of Ghandi Bidgoli and Karimi (2020)",
        "alb.solvers.two_sided.strict_order:greedy",
    ),
)
