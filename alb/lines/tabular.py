"""A line from a table with a row for each task."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from alb.errors import InputError
from alb.lines.arcs import listed_arcs
from alb.lines.companions import TABLES, Surroundings
from alb.lines.doubts import refuse_loose_words, refuse_overlooked_precedence, refuse_spilled_lists
from alb.lines.headers import is_known, is_unit, role, words
from alb.lines.limits import MAX_NAME, refuse_large
from alb.lines.line import Columns, Line
from alb.lines.mapping import Roles, assign_roles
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
_PERSIAN = re.compile("[\u0600-\u06ff]")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+)\.?", re.IGNORECASE)


def tabular_line(path: Path, grids: Sequence[Grid], options: ReadOptions) -> Line:
    """The line in a text file's one grid, or on one of a workbook's sheets."""
    grid, table = _find_table(grids, options)
    beside = Surroundings(path, [other for other in grids if other.sheet != grid.sheet], options)
    refuse_large(table.source, tasks=len(table) - 1)  # At once, allowing for a row of totals.
    roles = assign_roles(table, options, sampled=beside.grid("samples", ["samples"], False) is not None)
    refuse_loose_words(grid, table, roles)
    table = finish(_without_units(table, roles), grid, options, roles.lists.__contains__, roles.task.__eq__)
    tasks = _tasks(table, roles.task)
    arcs, arc_notes = _arcs(table, tasks, roles, beside)
    notes = [*table.notes, *roles.note(), *arc_notes]
    cells = {name: _other_cells(table, name, header) for name, header in roles.kept.items()}
    for name in filter(_is_time, roles.kept):
        cells[name], time_notes = _time_cells(table, roles.kept[name])
        notes += time_notes
    tables, table_notes = beside.tables(cells)
    columns = Columns(cells, table.source, table.row_numbers, roles.kept)
    return Line(tasks, arcs, columns, tables, notes=(*notes, *table_notes))


def _find_table(grids: Sequence[Grid], options: ReadOptions) -> tuple[Grid, Table]:
    mapped = among([str(value) for value in (options.task, options.time, options.predecessors) if value])

    def expected(header: str) -> bool:
        return is_known(header) or (mapped(header) and not header.isdigit())

    grid = choose_sheet(_candidates(grids) if options.sheet is None else grids, options, expected)
    if options.header is True and numbers_for_header(grid, expected, any):
        raise mapping_error(lay_out(grid, False, expected), {}, "the table seems to have no header")
    return grid, lay_out(
        grid, options.header, expected, lambda name: role(name) in ("predecessors", "successors")
    )


def _arcs(
    table: Table, tasks: Sequence[str], roles: Roles, beside: Surroundings
) -> tuple[tuple[tuple[int, int], ...], list[str]]:
    """The arcs of the table's own columns and of any second table, and notes on where they were found."""
    refuse_spilled_lists(table, tasks, roles)
    unlisted = not (roles.predecessors or roles.successors)
    sought = unlisted and beside.options.predecessors is None and beside.options.successors is None
    more, notes = beside.arcs(tasks, needed=sought)
    if sought and not notes:
        refuse_overlooked_precedence(table, tasks, roles)
        notes = ["Found no precedence, so the tasks may be done in any order."]
    index = {task: number for number, task in enumerate(tasks)}
    arcs = listed_arcs(table, tasks, roles.predecessors, roles.successors) | more
    return tuple(sorted((index[first], index[then]) for first, then in arcs)), notes


def _candidates(grids: Sequence[Grid]) -> Sequence[Grid]:
    """The sheets that may be the line: no companion table, and tasks with times if any sheet has those."""
    own = [grid for grid in grids if words(grid.sheet or "") not in TABLES] or grids
    timed = [
        grid for grid in own if any({"task", "time"} <= set(map(role, row)) for _, row in grid.rows[:30])
    ]
    return timed or own


def _is_time(name: str) -> bool:
    return name == "time" or name.startswith("time_")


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
    refuse_large(table.source, tasks=len(table))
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


def _time_cells(table: Table, header: str) -> tuple[tuple[str, ...], list[str]]:
    """A column of times, and notes on the forms that only times take."""
    cells = table.texts(header)
    if any(":" in cell and seconds(cell) for cell in cells):
        return in_seconds(table, header, cells), [f"Read '{header}' as minutes:seconds, counted in seconds."]
    slashed = [row for row, cell in enumerate(cells) if "/" in cell and cell[0].isdigit()]
    for row in slashed:
        if _PERSIAN.search("".join((*table.header, *table.rows[row]))):
            raise InputError(
                f"{table.where(row, header)}: '{cells[row]}' may be a fraction or a Persian decimal; "
                "write it with a decimal point."
            )
    return cells, [f"Read '{cells[row]}' in '{header}' as a fraction." for row in slashed[:1]]


def _other_cells(table: Table, name: str, header: str) -> tuple[str, ...]:
    """Any other column, in the form that problems read."""
    cells = table.texts(header)
    if name not in ("side", "workers", "station", "tools"):
        return cells
    forms = {}
    for cell in dict.fromkeys(cells):
        if fault := damage(cell):
            raise InputError(f"{table.where(cells.index(cell), header)}: {fault}.")
        form = _SIDES.get(cell.lower(), cell) if name == "side" else re.sub(r"^(\d+)\.0+$", r"\1", cell)
        forms[cell] = "" if cell.lower() in NOTHING else form
    return tuple(forms[cell] for cell in cells)
