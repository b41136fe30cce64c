"""Search methods that run on every problem through its decoder."""

from alb.solvers.search.params import Annealing, Evolution, Genetic
from alb.solvers.spec import SolverSpec

SOLVERS: tuple[SolverSpec, ...] = (
    SolverSpec("de", "Differential evolution", "alb.solvers.search.de:solve", Evolution),
    SolverSpec("sa", "Simulated annealing", "alb.solvers.search.sa:solve", Annealing),
    SolverSpec("ga", "A steady-state genetic algorithm", "alb.solvers.search.ga:solve", Genetic),
)
