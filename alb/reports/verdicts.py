"""Sets the cells of a printed table back in its shape: the printed line, then one for each source of ours."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from alb.errors import listed
from alb.reports.rounding import beside
from alb.studies.document import Table, VerdictCell, Verdicts

_WIDEST_LABEL = 14
_MOST_OPEN_NOTES = 6
MARKS = {"matches": "✓", "better": "▲", "worse": "▼", "differs": "≠", "erratum": "✗", "unavailable": "?"}


@dataclass(frozen=True)
class Entry:
    """One of our values, as shown."""

    text: str
    verdict: str
    note: str
    note_number: int | None


@dataclass(frozen=True)
class Row:
    label: str
    published: list[str]
    ours: dict[str, list[list[Entry]]]
    """By source, the entries of each column."""


@dataclass(frozen=True)
class Note:
    number: int
    text: str
    places: str
    erratum: bool
    folded: bool
    """It is one of many that each explain a cell or two, and shows on a click."""


@dataclass(frozen=True)
class Shape:
    columns: list[str]
    rows: list[Row]
    notes: list[Note]
    """Each text once, errata first."""
    counts: dict[str, int]
    label_width: int
    """In letters; longer labels wrap."""

    @property
    def lines(self) -> int:
        return sum(1 + len(row.ours) for row in self.rows)


def _source(cell: VerdictCell) -> str:
    return cell.solver if cell.basis == "rerun" and cell.solver else cell.basis


def _label(table: Verdicts, row: int) -> str:
    return table.rows[row] if 0 <= row < len(table.rows) else str(row + 1)


def shape_of(table: Verdicts) -> Shape:
    """The printed rows and columns that have cells."""
    used = dict.fromkeys(cell.column for cell in table.cells)
    columns = [column for column in dict.fromkeys([*table.columns, *used]) if column in used]
    notes = _notes(table)
    numbers = {note.text: note.number for note in notes}
    sources = list(dict.fromkeys(map(_source, sorted(table.cells, key=lambda cell: cell.basis == "rerun"))))
    rows: dict[int, Row] = {}
    for cell in sorted(table.cells, key=lambda cell: (cell.row, sources.index(_source(cell)))):
        row = rows.setdefault(cell.row, Row(_label(table, cell.row), [""] * len(columns), {}))
        place = columns.index(cell.column)
        row.published[place] = cell.published
        text = beside(cell.published, cell.ours, cell.verdict == "matches")
        entries = row.ours.setdefault(_source(cell), [[] for _ in columns])
        entries[place].append(Entry(text, cell.verdict, cell.note, numbers.get(cell.note)))
    tally = Counter(cell.verdict for cell in table.cells)
    counts = {verdict: tally[verdict] for verdict in dict.fromkeys([*MARKS, *tally]) if verdict in tally}
    labels = [*re.split("[ _]", table.row_title), *(row.label for row in rows.values())]
    return Shape(columns, list(rows.values()), notes, counts, min(_WIDEST_LABEL, 1 + max(map(len, labels))))


def _notes(table: Verdicts) -> list[Note]:
    groups: dict[str, list[VerdictCell]] = {}
    for cell in sorted(table.cells, key=lambda cell: (cell.verdict != "erratum", cell.row)):
        if cell.note:
            groups.setdefault(cell.note, []).append(cell)
    minor = {
        text: cells[0].verdict != "erratum" and len(cells) < max(2, len(table.cells) / 20)
        for text, cells in groups.items()
    }
    fold = sum(minor.values()) > _MOST_OPEN_NOTES
    return [
        Note(number, text, _places(table, cells), cells[0].verdict == "erratum", fold and minor[text])
        for number, (text, cells) in enumerate(sorted(groups.items(), key=lambda group: minor[group[0]]), 1)
    ]


def _places(table: Verdicts, cells: Sequence[VerdictCell]) -> str:
    rows = list(dict.fromkeys(_label(table, cell.row) for cell in cells))
    columns = listed(dict.fromkeys(cell.column for cell in cells), most=4)
    noun = table.row_title if table.row_title and "," not in table.row_title else "row"
    where = f"{noun} {listed(rows)}" if len(rows) <= 3 else f"{len(rows)} rows"
    return f"{columns}; {where}" if len(table.rows) > 1 else columns


def long_table(table: Verdicts) -> Table:
    """A row for each cell, for CSV and Excel."""
    columns = ["row", "column", "published", "ours", "basis", "solver", "verdict", "note"]
    rows = [[_label(table, cell.row), *(getattr(cell, key) for key in columns[1:])] for cell in table.cells]
    return Table(table.name, table.caption, columns, rows)


def printed_table(table: Verdicts) -> Table:
    """The printed shape in plain text, for LaTeX. A verdict other than `matches` shows as its initial."""

    def text(entry: Entry) -> str:
        return entry.text if entry.verdict == "matches" else f"{entry.text} ({entry.verdict[:1]})".strip()

    shape = shape_of(table)
    rows = []
    for row in shape.rows:
        rows.append([row.label, "published", *row.published])
        for source, line in row.ours.items():
            rows.append(["", source, *("; ".join(map(text, entries)) for entries in line)])
    key = ", ".join(f"({verdict[:1]}) {verdict}" for verdict in shape.counts if verdict != "matches")
    caption = (
        f"{table.caption.rstrip('.')}. Our values match the published ones{key and ' unless marked: '}{key}."
    )
    return Table(table.name, caption, [table.row_title, "Source", *shape.columns], rows)
