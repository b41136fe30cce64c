"""Re-balancing: a new cycle time for a running line, with few moves and smooth loads."""

from alb.lines.line import Line
from alb.problems.rebalancing.problem import Rebalancing, Settings, build

__all__ = ["Rebalancing", "Settings", "build", "recognises"]


def recognises(line: Line) -> bool:
    """A line that says where each task is now."""
    return "station" in line.columns and any(line.columns.texts("station"))
