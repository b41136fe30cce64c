"""Finds a problem by name, or from a line's columns.

A problem's folder offers `Settings` (a frozen dataclass), `recognises(line)` and `build(line, settings)`,
and imports neither Numba nor OR-Tools until a decoder or model is asked for.
"""

from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from alb.errors import unknown
from alb.lines.line import Line
from alb.problems.problem import Problem
from alb.schema import parse

PROBLEMS = ("fuzzy", "two_sided", "multi_manned", "rebalancing", "simple")
"""In the order in which they are tried on a line's columns."""


def problem_module(name: str) -> ModuleType:
    if name not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    return import_module(f"alb.problems.{name}")


def infer_problem(line: Line) -> str:
    return next(name for name in PROBLEMS if problem_module(name).recognises(line))


def build_problem(name: str, line: Line, settings: Mapping[str, Any]) -> Problem:
    module = problem_module(name)
    return module.build(line, parse(module.Settings, settings, "problem"))
