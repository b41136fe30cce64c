"""Stops at a table that would give a line, but perhaps not the one that its author meant."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

from alb.errors import InputError, listed
from alb.lines.arcs import arc_end
from alb.lines.headers import is_known
from alb.lines.mapping import Roles
from alb.lines.names import Names
from alb.lines.suggestion import lists_tasks, share_known
from alb.tables.grid import Grid
from alb.tables.options import typed_option
from alb.tables.table import Table


def refuse_loose_words(grid: Grid, table: Table, roles: Roles) -> None:
    """Where single spaces part the cells, only the last can be empty or hold spaces."""
    if grid.delimiter != "space":
        return
    inner = [repr(header) for header in table.header[:-1] if header in roles.lists]
    widths = {number: len(row) for number, row in grid.rows}
    times = table.texts(roles.kept["time"]) if "time" in roles.kept else [""] * len(table)
    for number, time in zip(table.row_numbers, times, strict=True):
        if widths[number] != len(table.header) and (inner or time[:1].isalpha()):
            raise InputError(
                f"{table.source}, row {number}: it is unclear which words belong to "
                f"{listed(inner) or 'which column'}; write - for an empty cell, commas within a list, "
                "and quotation marks round a name with spaces."
            )


def refuse_spilled_lists(table: Table, tasks: Sequence[str], roles: Roles) -> None:
    """A list may have run on into the next column, which has no header."""
    for left, header in pairwise(table.header):
        kind = "predecessors" if left in roles.predecessors else "successors"
        unheaded = header.isdigit() and header in roles.kept
        if unheaded and left in getattr(roles, kind) and lists_tasks(table.texts(header), Names(tasks)):
            rest = takewhile(str.isdigit, table.header[table.position(header) :])
            every = ",".join([*getattr(roles, kind), *rest])
            raise InputError(
                f"{table.source}: column {header} has no header but seems to go on listing tasks; "
                f"if it does, give {typed_option(kind, every)}, and else head it."
            )


def refuse_overlooked_precedence(table: Table, tasks: Sequence[str], roles: Roles) -> None:
    """A line that seems to have no precedence may have it under a header that is not understood."""
    names = Names(tasks)
    others = [header for name, header in roles.kept.items() if name == header and not is_known(header)]
    ends = {arc_end(header) for header in others if share_known(table.texts(header), names) == 1}
    if ends >= {"start", "end"}:
        raise InputError(
            f"{table.source} seems to have arcs beside its tasks; put them in a sheet or file of their own, "
            "and name that with read.arcs=."
        )
    for header in others:
        if lists_tasks(table.texts(header), names):
            raise InputError(
                f"{table.source}: the column '{header}' seems to list tasks; say what it holds with "
                f"{typed_option('predecessors', header)} or {typed_option('successors', header)}, "
                "or give read.predecessors=none."
            )
