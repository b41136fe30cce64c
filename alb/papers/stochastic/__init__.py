"""Ghandi Bidgoli and Karimi (2020): a two-sided line with random times, by simulation and a genetic algorithm."""

from alb.papers.ledger import Findings, Ledger
from alb.papers.paper import Paper
from alb.papers.stochastic import design_tables, line_tables, report
from alb.papers.stochastic.experiment import Study, run_experiment
from alb.studies.lab import Lab


def reproduce(paper: Paper, lab: Lab) -> Findings:
    study, ledger = paper.study(Study), Ledger(paper)
    runs = run_experiment(study, paper, lab)
    errata = design_tables.design_tables(ledger, study, runs)
    line_tables.loads(ledger, study, runs)
    errata += line_tables.comparison(ledger["9"], study, runs)
    ledger["9"].blocks += report.chance_blocks(study, runs)
    return Findings(
        ledger,
        report.summary(ledger, study, runs),
        errata,
        report.best_lines(study, runs),
        report.sections(study, runs),
        report.rows(ledger, study, runs),
    )
