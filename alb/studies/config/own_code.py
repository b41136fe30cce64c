"""Lets a configuration name a solver class of the user's. A file runs code only through an explicit `target`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from alb.errors import InputError
from alb.studies.config.overrides import Sweep


def refuse_hidden_code(key: str, value: Any) -> None:
    """For a setting from a file."""
    if isinstance(value, Sweep):
        for item in value.values:
            refuse_hidden_code(key, item)
    elif key == "solver" and isinstance(value, Mapping):
        refuse_hidden_code(key, value.get("name"))
    elif key in ("solver", "solver.name") and is_import_path(value):
        raise InputError(f"'{value}' would run code; if that is meant, write 'solver: {{target: {value}}}'.")


def is_import_path(name: Any) -> bool:
    module, colon, attribute = str(name).partition(":")
    return bool(colon) and all(part.isidentifier() for part in f"{module}.{attribute}".split("."))


def named(solver: Any) -> Any:
    """A solver given as a class or by its `target`, with the import path as its name."""
    if isinstance(solver, type):
        if solver.__module__ == "__main__":
            raise InputError(f"Workers import a solver, so move {solver.__name__} into a module of its own.")
        return f"{solver.__module__}:{solver.__qualname__}"
    if isinstance(solver, Mapping) and "target" in solver:
        return {key: value for key, value in solver.items() if key != "target"} | {
            "name": named(solver["target"])
        }
    return solver


def explicit(solver: Mapping[str, Any]) -> dict[str, Any]:
    """The solver as a study file has to spell it."""
    return {
        "target" if key == "name" and is_import_path(value) else key: value for key, value in solver.items()
    }


def make_importable(folder: Path) -> None:
    """Workers start with this process's import path, so they find the module too."""
    if (place := str(folder.resolve())) not in sys.path:
        sys.path.insert(0, place)
