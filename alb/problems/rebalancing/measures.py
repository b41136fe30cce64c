"""The front measures of Mozdgir and Mokhtari (2015), in forms that stay finite."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

Pair = tuple[float, float]
"""The unchanged tasks (NSS) and the smoothness (SX)."""

ZERO = 0.5
"""What a 0 counts as in a ratio. In whole units any other value is at least 1, so no other ratio changes."""


@dataclass(frozen=True)
class Ideal:
    """Each objective's best value alone: NSS* and SX*."""

    unchanged: float
    smoothness: float

    def ratios(self, point: Pair) -> Pair:
        """NSS / NSS* and SX* / SX.

        >>> Ideal(20, 0).ratios((10, 2)), Ideal(20, 3).ratios((20, 4))
        ((0.5, 0.25), (1.0, 0.75))
        """
        return point[0] / max(self.unchanged, ZERO), max(self.smoothness, ZERO) / max(point[1], ZERO)

    def gaps(self, point: Pair) -> Pair:
        """The sizes of 1 / NSS* - 1 / NSS and (1 - SX / SX*) / NSS*."""
        best = max(self.unchanged, ZERO)
        return abs(1 / best - 1 / max(point[0], ZERO)), abs(1 - 1 / self.ratios(point)[1]) / best

    def mid(self, front: Sequence[Pair]) -> float:
        """The mean distance from the ideal point; NaN for an empty front."""
        return fmean(math.hypot(*self.gaps(point)) for point in front) if front else math.nan

    def ras(self, front: Sequence[Pair]) -> float:
        """How unevenly the points approach the two ideals. A point that reaches one is left out."""
        gaps = [sorted(self.gaps(point)) for point in front]
        uneven = [(larger - smaller) / smaller for smaller, larger in gaps if smaller > 1e-12]
        return fmean(uneven) if uneven else math.nan

    def shortfall(self, front: Sequence[Pair]) -> float:
        """How far the best mean of the two ratios is below 1; an empty front has 1."""
        return 1 - max((fmean(self.ratios(point)) for point in front), default=0)
