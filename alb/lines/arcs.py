"""Precedence arcs, from a line's own columns or from a table of their own."""

import re
from collections.abc import Sequence

from alb.errors import InputError, listed
from alb.lines.headers import role, words
from alb.lines.limits import refuse_large
from alb.lines.names import Names
from alb.tables.table import Table

Arcs = set[tuple[str, str]]

_START = re.compile(r"(task )?(from|before|source|tail|first|i|start|parent)( task| node| id)?")
_END = re.compile(r"(task )?(to|after|target|head|second|then|j|end|child)( task| node| id)?")


def listed_arcs(table: Table, tasks: Sequence[str], before: Sequence[str], after: Sequence[str]) -> Arcs:
    """The union of the columns that list each task's predecessors or successors."""
    names = Names(tasks)
    arcs: Arcs = set()
    for header in (*before, *after):
        kind = "predecessors" if header in before else "successors"
        for row, (task, cell) in enumerate(zip(tasks, table.texts(header), strict=True)):
            place = f"{table.where(row, header)}, {kind} of task {task}"
            others = names.split(cell, place)
            if task in others:
                zero = "; as there is a task 0, leave the cell empty for none" if task == "0" else ""
                raise InputError(f"{place}: the task is among its own {kind}, which is a cycle{zero}.")
            arcs.update((other, task) if header in before else (task, other) for other in others)
            refuse_large(table.source, arcs=len(arcs))
    return arcs


def arc_end(header: str) -> str | None:
    """Which end of an arc a header names: "start", "end", or "task" if the other column decides."""
    if _START.fullmatch(words(header)) or role(header) == "predecessors":
        return "start"
    if _END.fullmatch(words(header)) or role(header) == "successors":
        return "end"
    return "task" if role(header) == "task" else None


def arc_columns(header: Sequence[str]) -> tuple[str, str] | None:
    """The headers of the earlier and the later task, if they say which is which."""
    ends = {arc_end(name): name for name in reversed(header)}
    if ends.keys() >= {"task", "start", "end"} and "task" in map(words, header):
        return None
    start, end = ends.get("start", ends.get("task")), ends.get("end", ends.get("task"))
    # Beside a task, "before" and "after" can be read either way round.
    vague = not ends.keys() >= {"start", "end"} and {"before", "after"} & set(map(words, header))
    return (start, end) if start and end and start != end and not vague else None


def table_arcs(table: Table, tasks: Sequence[str]) -> tuple[Arcs, str]:
    """The arcs of a table with a row for each, and a note on their direction."""
    names = Names(tasks)
    columns = ("1", "2") if table.header == ("1", "2") else arc_columns(table.header)
    if not columns:
        raise InputError(
            f"{table.source}: the direction of the arcs is unclear from {listed(map(repr, table.header))}; "
            "head its two columns 'predecessor' and 'successor'."
        )
    arcs: Arcs = set()
    for row, cells in enumerate(zip(*map(table.texts, columns), strict=True)):
        if cells == ("-1", "-1"):
            break
        starts, ends = (
            names.split(cell, table.where(row, name)) for cell, name in zip(cells, columns, strict=True)
        )
        refuse_large(table.source, arcs=len(arcs) + len(starts) * len(ends))
        arcs.update((start, end) for start in starts for end in ends)
    return (
        arcs,
        f"Read {len(arcs)} arcs from {table.source}, with column '{columns[0]}' before '{columns[1]}'.",
    )
