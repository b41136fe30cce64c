"""The parameters of the two papers' algorithms. The defaults are the levels that the papers chose."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from alb.schema import Count, Positive, Share


@dataclass(frozen=True)
class SkillsAnnealing:
    first_temperature: Positive = 100
    """The temperature at the start."""
    final_temperature: Positive = 2
    """The search ends once the temperature falls below this."""
    chain_length: Count = 5
    """The moves at each temperature."""
    cooling: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """The factor from one temperature to the next."""
    neighbourhood: Literal["swap2", "swap3", "mixed"] = "mixed"
    """A move swaps two entries of the priority list, or three, or either with equal odds."""


@dataclass(frozen=True)
class SimulationGenetic:
    iterations: Count = 30
    """The number of generations."""
    population: Annotated[int, Field(ge=2, le=10**5)] = 50
    """The number of members."""
    crossover: Share = 0.7
    """The children of a generation, as a share of the population."""
    mutation: Share = 0.15
    """The mutants of a generation, as a share of the population."""
    operator: Literal["mixed", "partially_matched", "one_point", "two_point"] = "mixed"
    """The crossover; mixed takes one of the three at random each time."""
    draws: Annotated[int, Field(ge=0, le=10**5)] = 100
    """The sets of random times over which an order's fitness is averaged; 0 for the planned times."""
