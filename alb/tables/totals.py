"""Tells a row of totals from a row of data that happens to be named so."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from alb.errors import InputError
from alb.tables.cells import NOTHING
from alb.tables.numbers import PLAIN_NUMBER
from alb.tables.table import Row, Table

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|summe|gesamt|somme|suma|soma|totale|totaal|toplam|итого|合计|σ|∑"
    r"|جمع|مجموع)( (of )?(times?|work( content)?|tasks?|duration|all|کل))*( ?\(.*\))? ?[:=]?",
    re.IGNORECASE,
)
_MEAN = re.compile(r"(average|avg\.?|mean|میانگین) ?:?", re.IGNORECASE)
_MOST = 200


def without_totals(table: Table, totals: bool | None, lists: Collection[str]) -> Table:
    """The table without its rows of sums or means. `lists` are columns that such a row leaves empty."""
    if totals is False:
        return table
    labels = [next((cell for cell in row if cell.lower() not in NOTHING), "") for row in table.rows]
    named = [index for index, label in enumerate(labels) if _TOTAL.fullmatch(label) or _MEAN.fullmatch(label)]
    if len(named) > _MOST and not totals:
        return table
    data = sorted(set(range(len(table))) - set(named))
    dropped = set()
    for before, index in zip([-1, *named], named, strict=False):
        groups = [table.rows[before + 1 : index], [table.rows[row] for row in data]]
        if totals or _is_total(table, index, labels[index], groups, lists):
            dropped.add(index)
    last = table.rows[-1]
    unlabelled = len(table) > 2 and not last[0] and all(row[0] for row in table.rows[:-1])
    if unlabelled and _adds_up(last, "", table.rows[:-1]):
        dropped.add(len(table) - 1)
    kept = [index for index in range(len(table)) if index not in dropped]
    if not kept:
        raise InputError(f"{table.source} has no rows but totals.")
    notes = [
        f"Left out row {table.row_numbers[index]} as totals; read.totals=false keeps it."
        for index in sorted(dropped)
    ]
    return replace(
        table,
        rows=tuple(table.rows[index] for index in kept),
        row_numbers=tuple(table.row_numbers[index] for index in kept),
        notes=(*table.notes, *notes),
    )


def _is_total(
    table: Table, index: int, label: str, groups: list[Sequence[Row]], lists: Collection[str]
) -> bool:
    row = table.rows[index]
    if any(rows and _adds_up(row, label, rows) for rows in groups):
        return True
    filled = [
        (name, cell) for name, cell in zip(table.header, row, strict=True) if cell.lower() not in NOTHING
    ]
    if not groups[1] or any(name in lists or not PLAIN_NUMBER.fullmatch(cell) for name, cell in filled[1:]):
        return False
    if _MEAN.fullmatch(label) and index < len(table) - 1:
        return False
    raise InputError(
        f"{table.source}, row {table.row_numbers[index]}: '{label}' is not what the other rows come to; "
        "give read.totals=true to leave the row out, or read.totals=false if it is data."
    )


def _adds_up(row: Row, label: str, rows: Sequence[Row]) -> bool:
    """Whether every figure in the row is its column's sum, mean or count, to the digits shown."""
    for column, cell in enumerate(row):
        if cell == label or cell.lower() in NOTHING or cell.startswith(("=", "#FORMULA")):
            continue
        if not PLAIN_NUMBER.fullmatch(cell) or len(cell.lower().partition("e")[2]) > 3:
            return False
        values = [float(other[column]) for other in rows if PLAIN_NUMBER.fullmatch(other[column])]
        total = sum(values)
        shown = float(Decimal(1).scaleb(int(Decimal(cell).as_tuple().exponent)))
        slack = shown / 2 + 1e-9 * abs(total)
        figure = total / max(len(values), 1) if _MEAN.fullmatch(label) else total
        if abs(float(cell) - figure) > slack and (values or float(cell) != len(rows)):
            return False
    return True
