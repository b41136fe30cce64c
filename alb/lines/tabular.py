"""A line from a table with a row for each task."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from alb.errors import InputError, listed
from alb.lines.arcs import listed_arcs
from alb.lines.companions import TABLES, Surroundings
from alb.lines.headers import is_known, is_unit, role, words
from alb.lines.limits import MAX_NAME, refuse_large
from alb.lines.line import Columns, Line
from alb.lines.mapping import Roles, assign_roles, refuse_overlooked_lists
from alb.lines.names import tidy_names
from alb.lines.options import ReadOptions
from alb.lines.suggestion import mapping_error
from alb.tables.cells import NOTHING, damage
from alb.tables.grid import Grid
from alb.tables.layout import lay_out, numbers_for_header
from alb.tables.numbers import in_seconds, seconds
from alb.tables.read import among, choose_sheet, finish
from alb.tables.table import Table

_SIDES = {"l": "L", "left": "L", "r": "R", "right": "R"} | dict.fromkeys(
    ("e", "either", "any", "l/r", "lr"), "E"
)
_SETTING = re.compile(r"(cycle|takt) time|takt")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+)\.?", re.IGNORECASE)


def tabular_line(path: Path, grids: Sequence[Grid], options: ReadOptions) -> Line:
    mapped = among([str(value) for value in (options.task, options.time, options.predecessors) if value])

    def expected(header: str) -> bool:
        return is_known(header) or (mapped(header) and not header.isdigit())

    grid = choose_sheet(_candidates(grids) if options.sheet is None else grids, options, expected)
    beside = Surroundings(path, [other for other in grids if other.sheet != grid.sheet], options)
    if options.header is True and numbers_for_header(
        grid, lambda cell: len(cell) > 1 and expected(cell), any
    ):
        raise mapping_error(lay_out(grid, False, expected), {}, "the table seems to have no header")
    table = lay_out(grid, options.header, expected)
    refuse_large(table.source, tasks=len(table) - 1)
    roles = assign_roles(table, options, sampled=beside.grid("samples", ["samples"], False) is not None)
    lists = {*roles.predecessors, *roles.successors, roles.kept.get("tools")}
    _refuse_loose_lists(grid, table, lists)
    table = finish(_without_units(table, roles), grid, options, lists.__contains__, roles.task.__eq__)
    refuse_large(table.source, tasks=len(table))
    tasks = _tasks(table, roles.task)
    arcs = listed_arcs(table, tasks, roles.predecessors, roles.successors)
    unlisted = not (roles.predecessors or roles.successors)
    second = beside.arcs(tasks, needed=unlisted and options.predecessors is None)
    refuse_overlooked_lists(table, roles, options, second is not None)
    notes = [*table.notes, *roles.note(), *(second[1] if second else ())]
    if unlisted and not second:
        notes.append("Found no precedence, so the tasks may be done in any order.")
    cells = {name: _cells(table, name, header, notes) for name, header in roles.kept.items()}
    tables, table_notes = beside.tables(cells)
    index = {task: number for number, task in enumerate(tasks)}
    return Line(
        tasks,
        tuple(sorted((index[first], index[then]) for first, then in arcs | (second[0] if second else set()))),
        Columns(cells, table.source, table.row_numbers, roles.kept),
        tables,
        notes=(*notes, *table_notes),
    )


def _candidates(grids: Sequence[Grid]) -> Sequence[Grid]:
    """The sheets that may be the line: no companion table, and tasks with times if any sheet has those."""
    own = [grid for grid in grids if words(grid.sheet or "") not in TABLES] or grids
    timed = [
        grid for grid in own if any({"task", "time"} <= set(map(role, row)) for _, row in grid.rows[:30])
    ]
    return timed or own


def _is_time(name: str) -> bool:
    return name == "time" or name.startswith("time_")


def _refuse_loose_lists(grid: Grid, table: Table, lists: set[str | None]) -> None:
    """Where single spaces part the cells, only the last can be empty or hold a list with spaces."""
    inner = lists.intersection(table.header[:-1])
    if grid.delimiter != "space" or not inner:
        return
    widths = {number: len(row) for number, row in grid.rows}
    for number in table.row_numbers:
        if widths[number] != len(table.header):
            raise InputError(
                f"{table.source}, row {number}: it is unclear which words belong to "
                f"{listed(sorted(map(repr, inner)))}; write - for an empty cell and commas within a list."
            )


def _without_units(table: Table, roles: Roles) -> Table:
    """The table without a unit that follows each time, as in "12 s"."""
    places = [table.position(header) for name, header in roles.kept.items() if _is_time(name)]
    cells = {row[at] for row in table.rows for at in places if row[at].lower() not in NOTHING}
    matches = {cell: _WITH_UNIT.fullmatch(cell) for cell in cells}
    figures = {cell: match[1] for cell, match in matches.items() if match and is_unit(match[2])}
    units = {match[2].lower() for match in matches.values() if match}
    if len(units) != 1 or len(figures) < len(cells):
        return table
    rows = tuple(
        tuple(figures.get(cell, cell) if at in places else cell for at, cell in enumerate(row))
        for row in table.rows
    )
    return replace(
        table, rows=rows, notes=(*table.notes, f"Read the times without their unit, '{units.pop()}'.")
    )


def _tasks(table: Table, header: str) -> tuple[str, ...]:
    tasks = tidy_names([" ".join(cell.split()) for cell in table.texts(header)])
    first: dict[str, int] = {}
    for row, task in enumerate(tasks):
        fault = None
        if not task:
            fault = "the task has no name"
        elif len(task) > MAX_NAME:
            fault = f"the name is longer than the limit of {MAX_NAME} characters"
        elif first.setdefault(task, row) != row:
            fault = f"task {task} is repeated; it is already in row {table.row_numbers[first[task]]}"
        elif _SETTING.fullmatch(words(task)):
            fault = f"'{task}' is no task; remove the row, and give cycle_time= instead"
        if fault := fault or damage(task):
            raise InputError(f"{table.where(row, header)}: {fault}.")
    return tasks


def _cells(table: Table, name: str, header: str, notes: list[str]) -> tuple[str, ...]:
    """One column in the form that problems read. What was done to it is added to the notes."""
    cells = table.texts(header)
    if _is_time(name) and any(map(seconds, cells)):
        notes.append(f"Read '{header}' as minutes:seconds, counted in seconds.")
        return in_seconds(table, header, cells)
    if _is_time(name) and (
        slashed := [row for row, cell in enumerate(cells) if "/" in cell[1:] and cell[0].isdigit()]
    ):
        if re.search("[\u0600-\u06ff]", "".join((*table.header, *table.rows[slashed[0]]))):
            raise InputError(
                f"{table.where(slashed[0], header)}: '{cells[slashed[0]]}' may be a fraction or a Persian "
                "decimal; write it with a decimal point."
            )
        notes.append(f"Read '{cells[slashed[0]]}' in '{header}' as a fraction.")
    if name not in ("side", "workers", "station", "tools"):
        return cells
    for row, cell in enumerate(cells):
        if fault := damage(cell):
            raise InputError(f"{table.where(row, header)}: {fault}.")
    cells = tuple("" if cell.lower() in NOTHING else cell for cell in cells)
    if name == "side":
        return tuple(_SIDES.get(cell.lower(), cell) for cell in cells)
    return tuple(re.sub(r"^(\d+)\.0+$", r"\1", cell) for cell in cells)
