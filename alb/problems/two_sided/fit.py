"""Fits a distribution to observed times."""

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, stdev

from alb.errors import InputError, unknown
from alb.problems.two_sided.distributions import Distribution

Fit = tuple[tuple[float, ...], float]
"""Parameters, and the log-likelihood of the observations under them."""

_MODES = 50


def fit_distribution(observations: Iterable[float], family: str | None = None) -> Distribution:
    """The member of `family` that fits the observed times; without one, the best by Akaike's criterion.

    >>> str(fit_distribution([4, 5, 6], "normal"))
    'normal(5, 1)'
    """
    times = sorted(map(float, observations))
    if family is not None and family not in _FITS:
        raise unknown("distribution", family, _FITS)
    if len(times) < 2 or not all(0 <= time <= 1e100 for time in times):
        raise InputError("A fit needs at least two observed times, and none may be negative.")
    if times[-1] - times[0] <= 1e-12 * times[-1]:
        return Distribution("uniform", (times[0], times[-1]))
    if family == "lognormal" and not times[0]:
        raise InputError("A lognormal distribution cannot fit an observed time of 0.")
    names = [family] if family else [name for name in _FITS if times[0] or name != "lognormal"]
    fits = {name: _FITS[name](times) for name in names}
    best = min(fits, key=lambda name: len(fits[name][0]) - fits[name][1])
    return Distribution(best, fits[best][0])


def _normal(times: Sequence[float]) -> Fit:
    deviation, count = stdev(times), len(times)
    return (fmean(times), deviation), -count * math.log(deviation * math.sqrt(math.tau)) - (count - 1) / 2


def _lognormal(times: Sequence[float]) -> Fit:
    logs = [math.log(time) for time in times]
    (centre, spread), likelihood = _normal(logs)
    variance = min(spread**2, 100)
    mean = math.exp(centre + variance / 2)
    return (mean, mean * math.sqrt(math.expm1(variance))), likelihood - sum(logs)


def _support(times: Sequence[float], beyond: float) -> tuple[float, float]:
    """The observed range, widened at each end by the share of it that a sample of this size misses."""
    margin = (times[-1] - times[0]) * beyond
    return max(0.0, times[0] - margin), times[-1] + margin


def _uniform(times: Sequence[float]) -> Fit:
    low, high = _support(times, 1 / (len(times) - 1))
    return (low, high), -len(times) * math.log(high - low)


def _triangular(times: Sequence[float]) -> Fit:
    low, high = _support(times, 0.7 / math.sqrt(len(times)))

    def likelihood(mode: float) -> float:
        heights = (
            (time - low) / (mode - low) if time < mode else (high - time) / (high - mode) for time in times
        )
        return sum(math.log(2 * height / (high - low)) if height else -math.inf for height in heights)

    # The likeliest mode is always one of the observations.
    mode = max(times[:: 1 + len(times) // _MODES], key=likelihood)
    return (low, mode, high), likelihood(mode)


_FITS: dict[str, Callable[[Sequence[float]], Fit]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "uniform": _uniform,
    "triangular": _triangular,
}
