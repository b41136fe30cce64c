"""The distribution of a task's time."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.random import Generator

    from alb.problems.decoder import Reals

PARAMETERS = {
    "normal": ("mean", "standard deviation"),
    "uniform": ("low", "high"),
    "lognormal": ("mean", "standard deviation"),
    "triangular": ("low", "mode", "high"),
}


@dataclass(frozen=True)
class Distribution:
    """One of the families in `PARAMETERS`, or `samples`, whose parameters are the observed times.

    A lognormal's mean and standard deviation are those of the time, not of its logarithm.
    """

    family: str
    parameters: tuple[float, ...]

    def __str__(self) -> str:
        if self.family == "samples":
            return f"{len(self.parameters)} samples"
        return f"{self.family}({', '.join(f'{value:.6g}' for value in self.parameters)})"

    @property
    def fault(self) -> str | None:
        """Why no time can be distributed so."""
        values = self.parameters
        if min(values) < 0 or max(values) > 1e100:
            return "no value may be negative" if min(values) < 0 else "its values are too large"
        if self.family in ("uniform", "triangular") and list(values) != sorted(values):
            return f"it needs {' <= '.join(PARAMETERS[self.family])}"
        if self.family in ("normal", "lognormal") and values[0] <= 1e-100 * values[1] and values[1]:
            return "a time that varies has a mean above 0"
        return None

    @property
    def mean(self) -> float:
        return self.parameters[0] if self.family in ("normal", "lognormal") else fmean(self.parameters)

    def draw(self, generator: "Generator", count: int) -> "Reals":
        """Random times. A normal draw below zero counts as zero."""
        values = self.parameters
        if self.family == "samples":
            return generator.choice(values, count)
        if self.family == "normal" or not values[0] + values[-1]:
            return generator.normal(values[0], values[1], count).clip(0)
        if self.family == "lognormal":
            variance = math.log1p((values[1] / values[0]) ** 2)
            return values[0] * generator.lognormal(-variance / 2, math.sqrt(variance), count)
        if self.family == "triangular" and values[0] < values[2]:
            return generator.triangular(values[0], values[1], values[2], count)
        return generator.uniform(values[0], values[-1], count)
