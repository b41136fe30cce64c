"""A line with what is known about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from alb.lines.line import Line


@dataclass(frozen=True)
class Known:
    """Published bounds on the best value of a measure; equal where the optimum is proved."""

    lower: float
    upper: float


@dataclass(frozen=True)
class Instance:
    name: str
    line: Line
    problem: str | None = None
    """The problem that it poses, if that is not left to its columns."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Problem settings that come with it, such as `cycle_time`. The user's own go before them."""
    known: Mapping[str, Known] = field(default_factory=dict)
    """By measure. They hold only for the instance's own problem and settings."""
