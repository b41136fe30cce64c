"""Mahmoodirad, Niroomand and Sanei (2017): stations, tool cost and cycle time under fuzzy data."""

from alb.papers.fuzzy import report, tables
from alb.papers.fuzzy.experiment import run_levels
from alb.papers.ledger import Findings, Ledger
from alb.papers.paper import Paper
from alb.studies.lab import Lab


def reproduce(paper: Paper, lab: Lab) -> Findings:
    ledger, levels = Ledger(paper), run_levels(paper, lab)
    errata = [
        *tables.ideals(ledger["3"], levels),
        *tables.solutions(ledger["4"], paper.tables["3"], levels),
        *tables.equations(ledger["3"], levels[0]),
        *tables.arcs(paper.folder / "tasks.csv", levels[0].problem.line),
    ]
    ledger["4"].blocks.append(report.objectives_chart(levels))
    summary = report.summary(ledger, levels)
    return Findings(
        ledger, summary, errata, report.best_lines(levels), report.sections(levels), report.rows(levels)
    )
