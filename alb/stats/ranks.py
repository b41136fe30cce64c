"""Friedman's test of several methods over the same blocks, and what follows it (Demšar 2006).

Scores have a row for each block and a column for each method, and smaller is better.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats


@dataclass(frozen=True)
class Omnibus:
    """Friedman's statistic, and Iman and Davenport's F, which is derived from it."""

    chi2: float
    df: int
    p: float
    f: float
    error_df: int
    f_p: float


@dataclass(frozen=True)
class Friedman:
    mean_ranks: tuple[float, ...]
    """1 is best, and tied methods share their ranks."""
    blocks: int
    plain: Omnibus
    """As papers print it, with no correction for ties."""
    tie_corrected: Omnibus
    """As SciPy and R give it. The plain test grows timid when ties are many."""

    @property
    def standard_error(self) -> float:
        """Of the difference of two mean ranks."""
        methods = len(self.mean_ranks)
        return math.sqrt(methods * (methods + 1) / (6 * self.blocks))

    def critical_difference(self, alpha: float = 0.05, df: float | None = None) -> float:
        """Nemenyi's. `df` defaults to methods x (blocks - 1), as in scmamp; Demšar's table has infinity."""
        methods = len(self.mean_ranks)
        quantile = stats.studentized_range.ppf(1 - alpha, methods, df or methods * (self.blocks - 1))
        return float(quantile) / math.sqrt(2) * self.standard_error

    def rank_p(self, first: int, second: int) -> float:
        """The two-sided p-value of the difference of two mean ranks, not adjusted for other pairs."""
        z = abs(self.mean_ranks[first] - self.mean_ranks[second]) / self.standard_error
        return math.erfc(z / math.sqrt(2))


def denoised(values: ArrayLike) -> NDArray[np.float64]:
    """Rounded to twelve digits or so, so that the order of a sum cannot break a tie."""
    fractions, exponents = np.frexp(np.asarray(values, float))
    return np.ldexp(fractions.round(12), exponents)


def block_ranks(scores: ArrayLike) -> NDArray[np.float64]:
    """Each method's rank within each block."""
    return stats.rankdata(denoised(scores), axis=1)


def friedman(scores: ArrayLike) -> Friedman:
    """Needs at least two blocks and two methods."""
    ranks = block_ranks(scores)
    blocks, methods = ranks.shape
    centred = ranks - (methods + 1) / 2
    between = float((centred.sum(axis=0) ** 2).sum()) * (methods - 1)
    untied, spread = blocks * (methods**3 - methods) / 12, float((centred**2).sum())
    tests = (_omnibus(between / total if total else 0.0, blocks, methods) for total in (untied, spread))
    return Friedman(tuple(ranks.mean(axis=0).tolist()), blocks, *tests)


def _omnibus(chi2: float, blocks: int, methods: int) -> Omnibus:
    df, error_df = methods - 1, (methods - 1) * (blocks - 1)
    rest = blocks * df - chi2
    f = (blocks - 1) * chi2 / rest if rest > 1e-9 else math.inf
    # The F distribution gives 0 to full agreement, whose true chance is this.
    agreement = math.exp((1 - blocks) * math.lgamma(methods + 1))
    f_p = max(float(stats.f.sf(f, df, error_df)), agreement)
    return Omnibus(chi2, df, float(stats.chi2.sf(chi2, df)), f, error_df, f_p)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    adjusted, highest = [0.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values)):
        adjusted[index] = highest = min(1.0, max(highest, (len(p_values) - place) * p_values[index]))
    return adjusted
