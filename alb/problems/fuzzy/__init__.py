"""Stations, tool cost and cycle time together, where times and costs are fuzzy numbers."""

from alb.lines.line import Line
from alb.problems.fuzzy.problem import Fuzzy, Settings, build

__all__ = ["Fuzzy", "Settings", "build", "recognises"]


def recognises(line: Line) -> bool:
    corners = all(column in line.columns for column in ("t1", "t2", "t3"))
    return corners or ("tools" in line.columns and "tools" in line.tables)
