"""Writes a line, with or without a balance, so that it reads back the same."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from alb.errors import InputError
from alb.lines.formats import SECTIONS, STATED
from alb.lines.line import Columns, Line
from alb.lines.names import Names
from alb.schema import exact
from alb.tables.numbers import PLAIN_NUMBER
from alb.tables.write import cell_text, write_bytes, write_table, write_workbook

Cells = Mapping[str, Sequence[str]]


def write_line(line: Line, path: str | Path, columns: Mapping[str, Sequence[Any]] | None = None) -> Path:
    """Write .alb, .csv, .tsv or .xlsx, as the name ends.

    `columns` add to the line's own or replace them, with a value for each task: a balance is a column
    `station`. Companion tables become further sheets, or files such as `<name>_tools.csv`. Of these
    formats only .alb holds `line.stated`.
    """
    path = Path(path)
    added = {name: [cell_text(value) for value in values] for name, values in (columns or {}).items()}
    cells = {**line.columns.cells, **added}
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        sheets = {name: _companion(table) for name, table in line.tables.items()}
        return write_workbook(path, {"tasks": _table(line, cells), **sheets})
    if suffix == ".alb":
        write_bytes(path, _alb_text(line, cells, path).encode())
    elif suffix in (".csv", ".tsv"):
        write_table(path, *_table(line, cells, numbers=False))
    else:
        raise InputError(f"Cannot write {path}: a line's name ends in .alb, .csv, .tsv or .xlsx.")
    for name, table in line.tables.items():
        write_table(path.with_name(f"{path.stem}_{name}.csv"), *_companion(table))
    return path


def _value(text: str) -> Any:
    """A number for the spreadsheet where that loses no digit, else the text."""
    return exact(text) if len(text) < 16 and PLAIN_NUMBER.fullmatch(text) and _same(text) else text


def _same(text: str) -> bool:
    return "e" not in text.lower() and cell_text(exact(text)) == text


def _table(line: Line, cells: Cells, numbers: bool = True) -> tuple[list[str], list[Sequence[Any]]]:
    names = Names(line.tasks)
    before = [names.join([line.tasks[task] for task in tasks]) for tasks in line.precedence.predecessors]
    values = {name: list(map(_value, texts)) if numbers else texts for name, texts in cells.items()}
    time = {"time": values["time"]} if "time" in values else {}
    table = {"task": line.tasks, **time, "predecessors": before, **values}
    return list(table), list(zip(*table.values(), strict=True))


def _companion(table: Columns) -> tuple[list[str], list[Sequence[Any]]]:
    return list(table.cells), [list(map(_value, row)) for row in zip(*table.cells.values(), strict=True)]


def _alb_text(line: Line, cells: Cells, path: Path) -> str:
    if "time" not in cells:
        raise InputError(f"Cannot write {path}: .alb holds one time for each task; write .csv or .xlsx.")

    def section(name: str, values: Sequence[str]) -> list[str]:
        return [f"<{name}>", *(" ".join([str(task), *value.split()]) for task, value in enumerate(values, 1))]

    sections = [["<number of tasks>", str(len(line))]]
    sections += [
        [f"<{name}>", cell_text(line.stated[key])] for key, name in STATED.items() if key in line.stated
    ]
    sections += [section(name, cells[column]) for column, name in SECTIONS.items() if column in cells]
    sections += [
        ["<precedence relations>", *(f"{first + 1},{then + 1}" for first, then in line.arcs)],
        ["<end>"],
    ]
    # Other programs stop at <end>, so what the format has no place for follows it.
    if line.tasks != tuple(map(str, range(1, len(line) + 1))):
        sections.append(section("task name", line.tasks))
    for column, values in cells.items():
        if column not in SECTIONS:
            sections.append(section(f"task {'name (column)' if column == 'name' else column}", values))
    return "\n\n".join(map("\n".join, sections)) + "\n"
