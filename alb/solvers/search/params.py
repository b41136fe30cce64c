"""The parameters of the search methods."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from alb.schema import Count, NonNegative, Share

EVALUATIONS = 50_000
"""The default budget."""

Members = Annotated[int, Field(ge=4, le=10**6)]
Factor = Annotated[float, Field(ge=0, le=2)]


@dataclass(frozen=True)
class Evolution:
    population: Members = 50
    """The number of members."""
    crossover: Share = 0.3
    """The chance that a key comes from the mutant (CR)."""
    mutation: Factor = 0.5
    """The factor on the difference of two members (F)."""
    greed: Share = 0.0
    """The best member's share in a mutant; 0 is DE/rand/1/bin."""


@dataclass(frozen=True)
class Annealing:
    temperature: NonNegative = 0.3
    """The starting temperature, as a multiple of a typical rise in cost."""
    cooling: Annotated[float, Field(gt=0, le=1)] = 0.95
    """The factor from one temperature to the next."""
    moves: Count | None = None
    """The moves at each temperature; by default a hundredth of the evaluations."""
    swap: Share = 0.5
    """The share of moves that swap two keys; the others draw one key anew."""


@dataclass(frozen=True)
class Genetic:
    population: Members = 100
    """The number of members."""
    crossover: Share = 0.9
    """The chance that a child mixes two parents, key by key, rather than copying one."""
    mutation: Share | None = None
    """The chance that a key is drawn anew; by default two keys of a child, on average."""
    tournament: Annotated[int, Field(ge=1, le=1000)] = 2
    """How many members compete to be a parent, or to keep their place."""
