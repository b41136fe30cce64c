"""The largest line that alb takes."""

from alb.errors import InputError

MAX_TASKS = 20_000
MAX_ARCS = 1_000_000
MAX_NAME = 200
"""Characters in a task's name."""


def refuse_large(source: str, tasks: int = 0, arcs: int = 0) -> None:
    if tasks > MAX_TASKS:
        raise InputError(f"{source} has {tasks:,} tasks, more than the limit of {MAX_TASKS:,}.")
    if arcs > MAX_ARCS:
        raise InputError(f"{source} has more precedence arcs than the limit of {MAX_ARCS:,}.")
