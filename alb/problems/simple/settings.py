"""What is given, and what is to be minimised."""

from dataclasses import dataclass
from typing import Literal

from alb.schema import Count, Time


@dataclass(frozen=True)
class Settings:
    cycle_time: Time | None = None
    """The most work that a station may have."""
    stations: Count | None = None
    """The number of stations that the line has."""
    objective: Literal["stations", "cycle_time", "smoothness"] | None = None
    """What to minimise. By default the cycle time if `stations` is given, and otherwise the stations."""
