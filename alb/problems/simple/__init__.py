"""The simple straight line: fewest stations, shortest cycle or smoothest loads."""

from alb.lines.line import Line
from alb.problems.simple.problem import Simple, build
from alb.problems.simple.settings import Settings

__all__ = ["Settings", "Simple", "build", "recognises"]


def recognises(line: Line) -> bool:
    """Any line can be balanced as a simple one."""
    return True
