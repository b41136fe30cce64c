import pytest

from alb.papers.catalogue import load_paper, reproduce_paper
from alb.studies.lab import open_lab
from tests.papers.pages import assert_the_report_opens_and_its_tables_compile

SMALL = ["replicates=1", "fitness_draws=10", "scoring_draws=100000"]


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    with open_lab(tmp_path_factory.mktemp("stochastic"), jobs=1) as lab:
        found = reproduce_paper(load_paper("stochastic", SMALL), lab)
        assert len({record.key for row in found.rows for record in row.records}) == lab.done
    return found


def simulated(findings, line):
    return next(row.records[0].measures for row in findings.rows if row.name == f"simulation, {line} line")


def test_just_two_printed_values_are_errata(findings):
    wrong = [
        (cell.table, cell.row, cell.column) for cell in findings.ledger.cells if cell.verdict == "erratum"
    ]
    assert wrong == [("3", 5, "population"), ("9", 1, "wsi")]
    assert "Table 4 need 40" in findings.errata[0]
    assert "2.81" in findings.errata[1]


def test_table_9_is_recomputed_and_bettered(findings):
    cells = [cell for cell in findings.ledger["9"].ordered() if cell.column == "objective"]
    recomputed = [cell.ours for cell in cells if cell.basis == "recomputed"]
    assert recomputed == pytest.approx([58.251, 43.925, 40.964], abs=5e-4)
    assert (cells[-1].solver, cells[-1].verdict, round(cells[-1].ours, 3)) == ("exact", "better", 39.919)


def test_the_papers_line_is_risky_and_a_safe_one_is_offered(findings):
    assert simulated(findings, "ga")["chance"] == pytest.approx(0.686, abs=0.006)
    assert simulated(findings, "safe")["chance_low"] > 0.95
    assert simulated(findings, "safe")["weighted_sum"] < simulated(findings, "ga")["weighted_sum"]
    assert "one cycle in 3" in findings.summary[2]


def test_the_doubtful_arc_moves_the_greedy_lines_chance(findings):
    [row] = (row for row in findings.rows if row.name == "other graph, greedy line")
    assert row.records[0].measures["chance"] == pytest.approx(0.878, abs=0.006)
    assert "reconstructed" in findings.summary[-1]


def test_the_report_opens_and_its_tables_compile(findings, tmp_path):
    assert_the_report_opens_and_its_tables_compile("stochastic", findings, tmp_path)
