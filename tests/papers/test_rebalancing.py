from collections import Counter

import pytest

from alb.papers.catalogue import load_paper, reproduce_paper
from alb.papers.rebalancing.cases import load_graphs, subjects_of
from alb.papers.rebalancing.fronts import most_points
from alb.studies.lab import open_lab
from alb.studies.runs import Case, Run
from tests.papers.pages import assert_the_report_opens_and_its_tables_compile

SMALL = ["sizes=[small]", "runs=1", "smoothness_runs=2", "effort=0.02"]


def reproduced(folder, overrides=()):
    with open_lab(folder, jobs=1) as lab:
        return reproduce_paper(load_paper("rebalancing", overrides), lab), lab.done


def subjects(table):
    paper = load_paper("rebalancing")
    return subjects_of(paper, table, load_graphs(paper, paper.settings["sizes"])[0])


def test_offline_the_cells_say_which_file_is_missing_and_the_rest_goes_on(tmp_path):
    findings, runs = reproduced(tmp_path)
    cells = findings.ledger.cells
    assert runs == 0
    assert {(cell.verdict, "BUXEY.IN2" in cell.note) for cell in cells if cell.label == "buxey 9"} == {
        ("unavailable", True)
    }
    assert {cell.verdict for cell in cells if cell.basis == "recomputed"} == {"matches"}
    errata = Counter((cell.table, cell.label) for cell in cells if cell.verdict == "erratum")
    assert errata == {
        **{(table, "PR"): 4 for table in "4589"},
        ("9", "F"): 4,
        ("10", "fixed+multipop small"): 1,
    }


def test_the_small_lines_are_rerun_in_full(tmp_path, benchmarks):
    findings, runs = reproduced(tmp_path, SMALL)
    cells = [cell for cell in findings.ledger.cells if cell.label.startswith(("buxey", "sawyer"))]
    proved = [cell.ours for cell in cells if cell.column == "sx_star" and cell.solver == "auto"]
    assert proved == pytest.approx([5.916, 5.657, 8.602, 3.606, 7.746], abs=5e-4)
    assert {cell.verdict for cell in cells if cell.column == "best_cycle"} == {"matches"}
    assert all(cell.verdict == "unavailable" and cell.ours for cell in cells if cell.column == "fixed_size")
    assert all(
        cell.ours is not None for cell in findings.ledger.cells if cell.table in ("4", "7", "10", "13")
    )
    assert len({record.key for row in findings.rows for record in row.records}) == runs
    assert any("Table 17's ranking" in sentence for sentence in findings.summary)
    assert reproduced(tmp_path, SMALL)[1] == 0
    assert_the_report_opens_and_its_tables_compile("rebalancing", findings, tmp_path / "report")


def test_each_stand_in_is_a_balance_whose_largest_load_is_the_old_cycle_time(benchmarks):
    for subject in (*subjects("1"), *subjects("16")):
        problem, old = subject.rebalancing.problem, subject.printed.old_cycle
        start = problem.balance(problem.current)
        check = Case.of(subject.instance, "simple", cycle_time=old).problem.check(start)
        assert check.feasible and check.measures["largest_load"] == old
        assert len(start) == subject.printed.stations


def test_tonge_on_eight_stations_needs_439_and_then_has_at_most_two_points(benchmarks):
    (subject,) = (subject for subject in subjects("16") if subject.label == "tonge 8")
    assert Run(subject.simple("cycle_time"), "exact")()["bound"] == {"cycle_time": 439}
    assert most_points(subject) == 2
