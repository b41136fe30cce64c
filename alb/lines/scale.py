"""Exact times as integers, for solvers."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from alb.errors import InputError

LARGEST_TOTAL = 2**50


def common_scale(times: Iterable[Fraction]) -> int:
    """The least factor that makes every time whole. A cycle time then scales to `floor(cycle * factor)`.

    >>> common_scale([Fraction("0.25"), Fraction("0.1")])
    20
    """
    values = list(times)
    factor = lcm(*{value.denominator for value in values})
    if sum(values) * factor > LARGEST_TOTAL:
        raise InputError(
            "The times have too many digits to be solved exactly; round them, say to 6 decimals."
        )
    return factor
