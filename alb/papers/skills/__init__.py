"""The skills paper (2017): two-sided mixed-model lines with skilled workers, by simulated annealing."""

from alb.papers.ledger import Findings, Ledger
from alb.papers.paper import Paper
from alb.papers.skills import example, report, run_tables, station_bound
from alb.papers.skills.experiment import Study, run_experiment
from alb.studies.lab import Lab


def reproduce(paper: Paper, lab: Lab) -> Findings:
    study, ledger = paper.study(Study), Ledger(paper)
    runs = run_experiment(study, paper, lab)
    errata = [
        *example.worked_example(ledger["3"], ledger["4"], study),
        *run_tables.optima(ledger["6"], study, runs),
        *run_tables.larger_lines(ledger["8"], study, runs),
        *station_bound.bound_columns(ledger["5"], ledger["8"], study, runs),
    ]
    run_tables.five_runs(ledger["5"], study, runs)
    run_tables.neighbourhoods(ledger["7"], study, runs)
    report.chosen_levels(ledger["figure_4"], study, runs)
    return Findings(
        ledger,
        report.summary(ledger, study, runs),
        errata,
        report.best_lines(paper.tables["5"], runs),
        report.sections(study, runs),
        report.rows(ledger, study, runs),
    )
