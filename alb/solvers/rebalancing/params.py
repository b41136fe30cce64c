"""The parameters of the paper's algorithm. The defaults are its levels for large lines, at 70 tasks."""

from dataclasses import dataclass
from typing import Literal

from alb.schema import Count, NonNegative, Share
from alb.solvers.search.params import Factor, Members

Weighting = Literal["fixed", "multipop", "adaptive"]


@dataclass(frozen=True)
class WeightedEvolution:
    weighting: Weighting = "fixed"
    """One weight (MODE-1), five sub-populations with their own (MODE-2), or one that adapts (MOSDE)."""
    population: Members = 70
    """The number of members (NP)."""
    generations: Count = 210
    """The generations after the first (NG), unless evaluations= or time_limit= is given."""
    crossover: Share = 0.75
    """The chance that a key comes from the mutant (CR)."""
    mutation: Factor = 0.9
    """The factor on the difference of two members (F)."""
    greed: Share = 0.8
    """The best member's share in a mutant (r)."""
    penalty: Share = 0.7
    """The factor on the fitness of a balance that exceeds the cycle time (PR)."""
    weight: Share = 0.5
    """The fixed weight of the unchanged tasks; smoothness has the rest."""
    floor: Share = 0.2
    """The least that the adaptive weight of the unchanged tasks can be."""
    best_unchanged: NonNegative | None = None
    """The most unchanged tasks possible (NSS*); by default their bound."""
    best_smoothness: NonNegative | None = None
    """The least smoothness possible (SX*); by default its bound."""
