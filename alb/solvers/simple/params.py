"""The parameters of the simple line's solvers."""

from dataclasses import dataclass

from alb.schema import Count, Positive


@dataclass(frozen=True)
class Exact:
    memory_gb: Positive = 2.0
    """The most that the search's tables may take. When they are full, it returns its best and its bound."""


@dataclass(frozen=True)
class Hoffmann:
    steps: Count = 100_000
    """How long the search for one station's fullest load may go on."""
