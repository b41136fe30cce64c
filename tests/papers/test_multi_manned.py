import pytest

from alb.papers.catalogue import load_paper, reproduce_paper
from alb.studies.lab import open_lab
from tests.papers.pages import assert_the_report_opens_and_its_tables_compile


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    with open_lab(tmp_path_factory.mktemp("multi_manned"), jobs=1) as lab:
        paper = load_paper("multi_manned", ["effort=0.02", "design_effort=0.005"])
        found = reproduce_paper(paper, lab)
        done = lab.done
        assert reproduce_paper(paper, lab).ledger.cells == found.ledger.cells and lab.done == done
        return found


def recomputed(findings, table, column):
    return [c for c in findings.ledger[table].cells if (c.basis, c.column) == ("recomputed", column)]


def test_all_but_the_errata_follow_from_the_papers_data(findings):
    cells = [cell for cell in findings.ledger.cells if cell.basis == "recomputed"]
    assert {cell.verdict for cell in cells} == {"matches", "erratum"}
    assert {(cell.table, cell.row, cell.column) for cell in cells if cell.verdict == "erratum"} == {
        *(("5", station, "tasks") for station in (1, 3, 5, 6, 9, 11)),
        ("7", 2, "tnql"),
        *(("9", row, column) for row in (1, 2, 3) for column in ("predicted", "low", "high")),
        *(("10", row, "tuned") for row in (1, 2)),
    }


@pytest.mark.parametrize(
    "words",
    [
        "Task 6 is left out",
        "stations 3, 5, 6, 9 and 11 take 68.6, 126.5, 80.2, 137.8 and 116.8 s",
        "0.73473971",
        "4.5, 38.25 and 76.611. The paper predicts with level 4 of max_idle, where it chose 1",
        "run 4 (5 stations, 37 workers)",
    ],
)
def test_each_erratum_has_its_figures(findings, words):
    assert sum(words in erratum for erratum in findings.errata) == 1


def test_the_intervals_and_sums_of_squares_are_the_papers(findings):
    widths = [cell.ours for cell in recomputed(findings, "9", "half_width")]
    assert widths == pytest.approx([0.9672, 1.8521, 3.6040], abs=1e-4)
    table = next(block for block in findings.ledger["9"].blocks if block.name == "anova_stations")
    assert [row[2] for row in table.rows] == pytest.approx([10.25, 77.25, 40.75, 1.5, 129.75])


def test_the_summary_admits_how_far_the_readings_miss(findings):
    assert "8.75 stations" in findings.summary[1] and "1.31 stations and 1.75 workers" in findings.summary[1]


def test_the_tuned_line_cannot_meet_the_demand(findings):
    assert "242 cars a day, against a demand of 388" in findings.ledger["10"].blocks[0].text


def test_each_design_run_is_tracked_with_its_published_values(findings):
    rows = [row for row in findings.rows if row.name.startswith("design run")]
    assert len(rows) == 16
    assert (rows[3].published["stations"], rows[3].published["workers"]) == (5, 37)


def test_the_report_opens_and_its_tables_compile(findings, tmp_path):
    assert_the_report_opens_and_its_tables_compile("multi_manned", findings, tmp_path)
