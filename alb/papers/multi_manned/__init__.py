"""Hakami Gilani and Movahedi (2013): shared tasks on a car trim line, tuned by multi-response Taguchi."""

from alb.papers.ledger import Findings, Ledger
from alb.papers.multi_manned import design_tables, line_tables, report
from alb.papers.multi_manned.experiment import Study, printed_analysis, run_experiment
from alb.papers.paper import Paper
from alb.studies.lab import Lab


def reproduce(paper: Paper, lab: Lab) -> Findings:
    study, ledger = paper.study(Study), Ledger(paper)
    printed = printed_analysis(study, paper.tables["7"])
    runs = run_experiment(study, printed, lab)
    current = line_tables.current_line(ledger["4"], study)
    first, first_errata = line_tables.first_line(ledger["5"], study, runs)
    errata = [
        *first_errata,
        *design_tables.losses(ledger["7"], study, printed, runs),
        *design_tables.predictions(ledger["9"], study, printed, runs),
        *line_tables.tuned_line(ledger["10"], study, current, printed, runs),
    ]
    design_tables.level_means(ledger["8"], study, printed, runs)
    theirs = report.printed_lines(first, paper.tables["10"])
    return Findings(
        ledger,
        report.summary(ledger, printed, runs, theirs),
        errata,
        report.best_lines(runs, theirs),
        report.sections(study, runs, theirs),
        report.rows(study, printed, runs, theirs),
    )
