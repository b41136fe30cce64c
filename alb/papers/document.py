"""The report of a paper, and the index of several."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from alb.papers.ledger import Findings, Sheet
from alb.papers.paper import Paper
from alb.papers.verdicts import VERDICTS, Cell
from alb.studies.document import Block, Document, Items, Link, Section, Table, Text, VerdictCell, Verdicts
from alb.studies.study import Study, folder_name

_MEANINGS = (
    "matches: equal to the printed precision, or for a random method within the spread of our replicates.",
    "better, worse: our rerun differs, in a measure that has a direction.",
    "differs: our rerun differs, in a value that has none.",
    "erratum: the paper's own data, or a proof, contradicts the printed value.",
    "unavailable: an input was never published. Ours, if given, is for a stand-in.",
)


def count_verdicts(cells: Sequence[Cell]) -> dict[str, int]:
    counts = Counter(cell.verdict for cell in cells)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def paper_study(paper: Paper, findings: Findings) -> Study:
    counts = count_verdicts(findings.ledger.cells)
    sections = [Section("Our best lines", [_best_table(findings, "best_lines")])] if findings.best else []
    if findings.errata:
        sections.append(Section("Errata", [Items(findings.errata)]))
    sheets = findings.ledger.sheets
    by_table: list[list[Any]] = [
        [_title(number), *count_verdicts(sheet.cells).values()] for number, sheet in sheets.items()
    ]
    overview = Table(
        "verdict_counts",
        "A printed value counts once if recomputed, and once for each solver that reruns it.",
        ["Table", *VERDICTS],
        [*by_table, ["All", *counts.values()]],
    )
    sections.append(Section("Verdicts", [overview, Items(_MEANINGS)]))
    sections += [
        Section(_title(number), [_verdicts(sheet), *sheet.blocks]) for number, sheet in sheets.items()
    ]
    document = Document(paper.title, findings.summary, [*sections, *findings.sections], paper.citation)
    return Study("reproduce", paper.name, paper.settings, document, findings.rows, counts)


def index_document(papers: Sequence[tuple[Paper, Findings]]) -> Document:
    def link(paper: Paper, text: str) -> Link:
        return Link(text, f"{folder_name(paper.name)}/report.html")

    rows: list[list[Any]] = [
        [link(paper, paper.name), *count_verdicts(found.ledger.cells).values()] for paper, found in papers
    ]
    totals = count_verdicts([cell for _, found in papers for cell in found.ledger.cells])
    overview = Table("verdict_counts", "The verdicts of each paper.", ["Paper", *VERDICTS], rows)
    sections = [Section("Verdicts", [overview, Items(_MEANINGS)])]
    for paper, found in papers:
        blocks: list[Block] = [Text(paper.citation), link(paper, "The full report")]
        blocks += [_best_table(found, f"best_{folder_name(paper.name)}")] if found.best else []
        blocks += [Text("Errata:"), Items(found.errata)] if found.errata else []
        sections.append(Section(paper.title, blocks))
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in totals.items() if count)
    summary = (
        f"{len(papers)} papers, with {sum(totals.values()):,} verdicts on their printed values: {counts}."
    )
    return Document("Papers reproduced", [summary], sections)


def _title(number: str) -> str:
    return f"Table {number}" if number[:1].isdigit() else number[:1].upper() + number[1:].replace("_", " ")


def _best_table(findings: Findings, name: str) -> Table:
    rows = [[line.case, line.theirs, line.ours] for line in findings.best]
    return Table(name, "Each line of ours has passed the checker.", ["Case", "The paper", "Ours"], rows)


def _verdicts(sheet: Sheet) -> Verdicts:
    printed = sheet.printed
    cells = [
        VerdictCell(
            cell.row - 1,
            cell.column,
            printed.rows[cell.row - 1][cell.column],
            *(cell.ours, cell.basis, cell.solver, cell.verdict, cell.note),
        )
        for cell in sheet.ordered()
    ]
    judged = {cell.column for cell in cells}
    return Verdicts(
        folder_name(_title(printed.number).lower()),
        printed.spec.caption,
        [printed.label(row) for row in range(len(printed.rows))],
        cells,
        [column for column in printed.columns if column in judged],
        ", ".join(printed.spec.labels),
    )
