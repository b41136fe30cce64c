"""Figures as plain data. The store keeps them, and `alb.reports` draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from alb.problems.balance import Activity


@dataclass(frozen=True)
class Series:
    label: str
    x: Sequence[float | str]
    y: Sequence[float | None]
    style: Literal["line", "points", "steps", "bars"] = "line"
    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()
    """With `low`, a band around the series."""


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Text values of x are categories."""

    series: Sequence[Series]
    title: str = ""
    x_label: str = ""
    y_label: str = ""
    reference: float | None = None
    """A horizontal line, such as the grand mean or the cycle time."""
    reference_label: str = ""
    log_x: bool = False


@dataclass(frozen=True)
class Chart:
    """Main effects, interactions, residuals, fronts, convergence, loads and the like."""

    name: str
    caption: str
    panels: Sequence[Panel]
    share_y: bool = False
    kind: Literal["chart"] = "chart"


@dataclass(frozen=True)
class Gantt:
    name: str
    caption: str
    activities: Sequence[Activity]
    cycle_time: float
    kind: Literal["gantt"] = "gantt"


@dataclass(frozen=True)
class Graph:
    """A precedence graph, coloured by each task's station where `positions` are given."""

    name: str
    caption: str
    tasks: Sequence[str]
    arcs: Sequence[tuple[int, int]]
    positions: Sequence[int] = ()
    kind: Literal["graph"] = "graph"
