"""Collects a paper's cells, each with its derived verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

from alb.papers.paper import Paper, Printed
from alb.papers.verdicts import Basis, Cell, Evidence, as_number, judge
from alb.schema import plain
from alb.studies.document import Block, Section
from alb.studies.study import Row


@dataclass
class Sheet:
    """Our values for one printed table. Rows count from 0, and a blank printed cell is passed over."""

    printed: Printed
    cells: list[Cell] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    """What the report shows below the table: a caveat, a plot, a stand-in's table."""

    def recomputed(
        self, row: int, column: str, ours: float | str | None, note: str = "", **evidence: Unpack[Evidence]
    ) -> Cell | None:
        """Our value from the paper's own printed inputs. If it is another, the paper contradicts itself."""
        return self._add(row, column, ours, "recomputed", None, note, evidence)

    def rerun(
        self,
        row: int,
        column: str,
        ours: float | str | None,
        solver: str,
        note: str = "",
        **evidence: Unpack[Evidence],
    ) -> Cell | None:
        """Our value by a solver: the paper's method under its own name and reading, `exact` or `auto`."""
        return self._add(row, column, ours, "rerun", solver, note, evidence)

    def _add(
        self,
        row: int,
        column: str,
        ours: float | str | None,
        basis: Basis,
        solver: str | None,
        note: str,
        known: Evidence,
    ) -> Cell | None:
        if not (text := self.printed.rows[row][column]):
            return None
        ours = plain(ours)
        verdict, reason = judge(text, ours, basis, known)
        number = as_number(text)
        published = text if number is None else number
        place = self.printed.number, row + 1, self.printed.label(row), column
        self.cells.append(Cell(*place, published, ours, basis, solver, verdict, f"{reason} {note}".strip()))
        return self.cells[-1]

    def ordered(self) -> list[Cell]:
        return sorted(self.cells, key=lambda cell: (cell.row, self.printed.columns.index(cell.column)))

    def uncovered(self) -> list[tuple[int, str]]:
        """The printed results that have no verdict yet."""
        covered = {(cell.row - 1, cell.column) for cell in self.cells}
        return [
            (row, column)
            for row, values in enumerate(self.printed.rows)
            for column in self.printed.results
            if values[column] and (row, column) not in covered
        ]


class Ledger:
    """A sheet for each printed table, by its number."""

    def __init__(self, paper: Paper) -> None:
        self.sheets = {number: Sheet(printed) for number, printed in paper.tables.items()}

    def __getitem__(self, number: str | int) -> Sheet:
        return self.sheets[str(number)]

    @property
    def cells(self) -> list[Cell]:
        return [cell for sheet in self.sheets.values() for cell in sheet.ordered()]


@dataclass(frozen=True)
class BestLine:
    """The paper's line beside our best checked one, each in a few words such as "15 stations, 60 workers"."""

    case: str
    theirs: str
    ours: str


@dataclass(frozen=True)
class Findings:
    """What a reproduction found. Its sentences take their figures and claims from the results."""

    ledger: Ledger
    summary: Sequence[str]
    """A few sentences on what held and what did not."""
    errata: Sequence[str] = ()
    """Each erratum in a sentence, whether or not it is a cell of a table."""
    best: Sequence[BestLine] = ()
    sections: Sequence[Section] = ()
    """What the report shows after the printed tables."""
    rows: Sequence[Row] = ()
    """The child runs for MLflow. Between them they hold every run that the reproduction made."""
