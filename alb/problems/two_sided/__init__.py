"""Two-sided lines, with product models, skills and random times. A straight line is the case of one side."""

from alb.lines.line import Line
from alb.problems.two_sided.distributions import Distribution
from alb.problems.two_sided.fit import fit_distribution
from alb.problems.two_sided.problem import TwoSided, build
from alb.problems.two_sided.random_times import has_random_times
from alb.problems.two_sided.settings import Settings
from alb.problems.two_sided.time_columns import time_columns

__all__ = ["Distribution", "Settings", "TwoSided", "build", "fit_distribution", "recognises"]


def recognises(line: Line) -> bool:
    """A line with sides, with random times, or with times by model or skill in place of one `time`."""
    several = "time" not in line.columns and time_columns(line)
    return "side" in line.columns or bool(several) or has_random_times(line)
