"""The paper's instances, each with a stand-in for its unpublished starting balance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from alb.errors import DataUnavailable
from alb.lines.benchmarks import scholl_graph
from alb.lines.instance import Instance
from alb.lines.line import Columns, Line
from alb.papers.ledger import Sheet
from alb.papers.paper import Paper, Printed
from alb.studies.runs import Case
from alb.tables.read import read_table

METHOD = "weighted_de"
STARTS = "starts.csv"


@dataclass(frozen=True)
class PrintedCase:
    """A row of Table 1 or 16."""

    size: str
    graph: str
    stations: int
    old_cycle: int
    new_cycle: int

    @property
    def start(self) -> tuple[str, int, int]:
        """What the starting balance depends on."""
        return self.graph, self.stations, self.old_cycle


def printed_cases(table: Printed) -> list[PrintedCase]:
    """Table 1's middle columns are mixed up in print: the larger is the old cycle time, the smaller the new."""
    cases = []
    for row in table.rows:
        names = ("old_cycle", "new_cycle") if "old_cycle" in row else ("printed_a", "printed_b")
        new, old = sorted(int(row[name]) for name in names)
        new = max(new, int(row["best_cycle"]))
        cases.append(PrintedCase(row["size"], row["graph"], int(row["stations"]), old, new))
    return cases


@dataclass(frozen=True, eq=False)
class Subject:
    """A row of Table 1 or 16, with its line, and the problems that are posed on it."""

    table: str
    row: int
    printed: PrintedCase
    instance: Instance

    @property
    def label(self) -> str:
        return f"{self.printed.graph} {self.printed.stations}"

    @cached_property
    def rebalancing(self) -> Case:
        return Case.of(self.instance, "rebalancing", cycle_time=self.printed.new_cycle)

    @cached_property
    def any_cycle(self) -> Case:
        """For SX alone, which the paper seeks without a penalty on the cycle time."""
        return Case.of(self.instance, "rebalancing", cycle_time=int(sum(self.instance.line.times)))

    def simple(self, objective: str) -> Case:
        return Case.of(self.instance, "simple", stations=self.printed.stations, objective=objective)


def load_graphs(paper: Paper, sizes: Sequence[str]) -> tuple[dict[str, Line], dict[str, str]]:
    """The graphs at hand, and for each of the others a message that says why it is not."""
    lines, absent = {}, {}
    for graph, size in {
        row["graph"]: row["size"] for at in ("1", "16") for row in paper.tables[at].rows
    }.items():
        if size not in sizes:
            absent[graph] = f"The setting sizes leaves out the {size} lines."
            continue
        try:
            lines[graph] = scholl_graph(graph)
        except DataUnavailable as error:
            absent[graph] = str(error)
    return lines, absent


def mark_absent(sheet: Sheet, absent: Mapping[str, str]) -> None:
    """Give the cells of the graphs that are not at hand their verdict."""
    for row, column in sheet.uncovered():
        graph = sheet.printed.rows[row]["graph"]
        for solver in {"best_cycle": ["exact"], "sx_star": [METHOD, "auto"]}.get(column, [METHOD]):
            sheet.rerun(row, column, None, solver, absent=absent[graph])


def subjects_of(paper: Paper, table: str, lines: dict[str, Line]) -> list[Subject]:
    """The rows whose graph is at hand."""
    starts = {
        (row["graph"], int(row["stations"]), int(row["old_cycle"])): tuple(row["assignment"].split())
        for row in read_table(paper.folder / STARTS, lists=("assignment",)).records()
    }
    subjects = []
    for row, case in enumerate(printed_cases(paper.tables[table])):
        if line := lines.get(case.graph):
            line = replace(line, columns=Columns({**line.columns.cells, "station": starts[case.start]}))
            name = f"{case.graph}_m{case.stations}_from{case.old_cycle}_to{case.new_cycle}"
            subjects.append(Subject(table, row, case, Instance(name, line)))
    return subjects
