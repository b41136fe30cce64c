"""Writes a table's numbers with a decimal point, keeping their printed digits."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from alb.errors import InputError, listed
from alb.tables.cells import NOTHING
from alb.tables.table import Table

_SHAPE = r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[G '’]\d{3})+)(?:D\d*)?|D\d+)(?:[eE][+-]?\d+)?%?"
_NUMBER = {
    "point": re.compile(_SHAPE.replace("G", ",").replace("D", r"\."), re.ASCII),
    "comma": re.compile(_SHAPE.replace("G", ".").replace("D", ","), re.ASCII),
}
_TO_POINT = {"point": str.maketrans("", "", ", '’"), "comma": str.maketrans(",", ".", ". '’")}
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,9})?)", re.ASCII)
PLAIN_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)


def is_number(text: str) -> bool:
    """Whether it is a number under either decimal mark, or a clock time."""
    return any(shape.fullmatch(text) for shape in (*_NUMBER.values(), _CLOCK))


def with_point(text: str, mark: str) -> str:
    """A number rewritten from the given decimal mark; other text stays.

    >>> with_point("1.234,50", "comma"), with_point("1,234.50", "point"), with_point("a,b", "comma")
    ('1234.50', '1234.50', 'a,b')
    """
    return text.translate(_TO_POINT[mark]) if _NUMBER[mark].fullmatch(text) else text


def seconds(text: str) -> str | None:
    """A clock time, h:mm:ss or m:ss, in seconds.

    >>> seconds("01:02:03.5"), seconds("1:30"), seconds("90")
    ('3723.5', '90', None)
    """
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    return str(3600 * int(clock[1] or 0) + 60 * int(clock[2]) + Decimal(clock[3].replace(",", ".")))


def normalise(table: Table, decimal: str | None, texts: Collection[str], usual: str | None) -> Table:
    """The table with its numbers rewritten, apart from the columns `texts`.

    `usual` is the decimal mark that the kind of file suggests, or None if it leaves that open.
    """
    columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=False))
    numeric = {name: cells for name, cells in columns.items() if name not in texts and _numeric(cells)}
    shown = {name: _marks(cells) for name, cells in numeric.items()}
    anywhere = set().union(*shown.values())
    changed: dict[str, list[str]] = {}
    for name, cells in numeric.items():
        marks = {decimal} if decimal else shown[name] or anywhere
        if len(marks) == 1:
            mark = next(iter(marks))
            columns[name] = tuple(with_point(cell, mark) for cell in cells)
        else:
            columns[name] = tuple(_alone(table, row, name, cell, usual) for row, cell in enumerate(cells))
            mark = "comma" if "comma" in shown[name] else "point"
        if columns[name] != cells:
            changed.setdefault(f"numbers with a decimal {mark}", []).append(name)
        if any(cell.count(":") == 2 for cell in cells):
            columns[name] = in_seconds(table, name, columns[name])
            changed.setdefault("hours:minutes:seconds, counted in seconds", []).append(name)
    notes = [f"Read {listed(map(repr, names))} as {form}." for form, names in changed.items()]
    return replace(table, rows=tuple(zip(*columns.values(), strict=True)), notes=(*table.notes, *notes))


def in_seconds(table: Table, column: str, cells: Sequence[str]) -> tuple[str, ...]:
    """A column of clock times. A bare number among them has no known unit, and is refused."""
    for row, cell in enumerate(cells):
        if PLAIN_NUMBER.fullmatch(cell) and float(cell):
            raise InputError(
                f"{table.where(row, column)}: '{cell}' stands among clock times, so its unit is unclear; "
                "write the whole column one way."
            )
    return tuple(seconds(cell) or cell for cell in cells)


def _numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in NOTHING]
    return 2 * sum(map(is_number, filled)) >= len(filled) > 0


def _readings(cell: str) -> list[str]:
    return [mark for mark, shape in _NUMBER.items() if shape.fullmatch(cell)]


def _marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    return {marks[0] for cell in cells if not cell.isdigit() and len(marks := _readings(cell)) == 1}


def _alone(table: Table, row: int, column: str, cell: str, usual: str | None) -> str:
    """A cell that the rest of the table says nothing about. `1,234` stays, to be refused if it is used."""
    marks = ["point"] if cell.isdigit() else _readings(cell)
    if len(marks) == 2 and "," in cell:
        return cell
    if len(marks) == 2 and "." in cell and not usual:
        raise table.not_a_number(row, column)
    return with_point(cell, marks[0]) if marks else cell
