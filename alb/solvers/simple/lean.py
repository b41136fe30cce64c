"""Kernels that keep no count of references."""

from collections.abc import Callable
from typing import Any

from alb.problems.compiled import kernel


def lean_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that creates no array. Passing arrays between such kernels costs nothing."""
    compiled = kernel(function)
    compiled.targetoptions["_nrt"] = False
    return compiled
