"""Makes a line from Python values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from alb.errors import InputError
from alb.lines.limits import refuse_large
from alb.lines.line import Columns, Line


def make_line(
    times: Mapping[Any, Any],
    arcs: Iterable[tuple[Any, Any]] = (),
    *,
    name: str = "line",
    tables: Mapping[str, Mapping[str, Sequence[Any]]] | None = None,
    **columns: Sequence[Any],
) -> Line:
    """A line from each task's time and the (before, after) pairs. Further columns follow the tasks' order.

    A time may be None where other columns hold the times, as for several models.

    >>> make_line({"cut": 0.1, "sew": 0.2}, [("cut", "sew")], side=["L", "E"]).tasks
    ('cut', 'sew')
    """
    tasks = tuple(str(task) for task in times)
    index = {task: number for number, task in enumerate(tasks)}
    if not tasks or len(index) < len(tasks):
        raise InputError("A line needs at least one task, and each task a name of its own.")
    refuse_large(name, tasks=len(tasks))
    pairs = [(str(first), str(second)) for first, second in arcs]
    for pair in pairs:
        for task in pair:
            if task not in index:
                raise InputError(f"The arc {pair[0]} -> {pair[1]} names the unknown task {task}.")
    if any(time is not None for time in times.values()):
        columns = {"time": list(times.values()), **columns}
    for column, values in columns.items():
        if len(values) != len(tasks):
            raise InputError(f"The column '{column}' has {len(values)} values for {len(tasks)} tasks.")
    line = Line(
        tasks,
        tuple(sorted({(index[first], index[second]) for first, second in pairs})),
        _columns(columns, name),
        {key: _columns(table, f"{name}'s {key}") for key, table in (tables or {}).items()},
        name=name,
    )
    _ = line.precedence, "time" in line.columns and line.times  # Refuses a cycle or a bad time now.
    return line


def _columns(values: Mapping[str, Sequence[Any]], source: str) -> Columns:
    cells = {
        key: tuple("" if cell is None else str(cell) for cell in column) for key, column in values.items()
    }
    return Columns(cells, source)
