"""Stations with several workers, and tasks that some of them do together."""

from alb.lines.line import Line
from alb.problems.multi_manned.problem import MultiManned, Settings, build

__all__ = ["MultiManned", "Settings", "build", "recognises"]


def recognises(line: Line) -> bool:
    return "workers" in line.columns
