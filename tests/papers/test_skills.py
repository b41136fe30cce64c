from collections import Counter

import pytest

from alb.papers.catalogue import load_paper, reproduce_paper
from alb.studies.lab import open_lab
from tests.papers.pages import assert_the_report_opens_and_its_tables_compile

SMALL = ["samples=2", "runs=1", "factors.chain_length=[1,2,3]", "factors.cooling=[0.5,0.6,0.7]"]


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    with open_lab(tmp_path_factory.mktemp("skills"), jobs=1) as lab:
        found = reproduce_paper(load_paper("skills", SMALL), lab)
        assert len({record.key for row in found.rows for record in row.records}) == lab.done
    return found


def errata(findings, table, solver=None):
    cells = findings.ledger[table].cells
    return {(c.label, c.column): c.ours for c in cells if c.verdict == "erratum" and c.solver == solver}


def test_the_worked_example_holds_but_for_its_wait(findings):
    assert {cell.verdict for cell in findings.ledger["4"].cells} == {"matches"}
    assert errata(findings, "3") == {("2 L", "finish_A"): 4.5, ("2 L", "finish_B"): 8}
    assert "starts task 7" in findings.errata[0]


def test_two_optima_of_table_6_are_impossible_with_waits(findings):
    expected = {("5", "nm_exact"): 2, ("8", "hc_exact"): 150, ("8", "skills_exact"): "1 1 0"}
    assert errata(findings, "6", "exact") == expected
    assert errata(findings, "6", "skills_sa (load)") == {}
    assert "cycle times 5 and 8" in findings.errata[1]
    assert "not optimal at cycle time 7 (1 / 2 / 130)" in findings.errata[1]


def test_table_8_contradicts_itself_and_is_otherwise_unavailable(findings):
    columns = Counter(column.partition("_")[0] for _, column in errata(findings, "8", "skills_sa (load)"))
    assert columns == {"skills": 16, "wle": 24}
    assert {cell.verdict for cell in findings.ledger["8"].cells} == {"erratum", "unavailable"}


def test_the_papers_bound_rounds_down_and_is_invalid_rounded_up(findings):
    assert [cell.verdict for cell in findings.ledger["5"].cells if cell.column == "lb"] == ["matches"] * 6
    assert "asks for 2 stations where 1 passes" in findings.errata[3]


def test_the_runs_cover_both_timings_and_the_l9_design(findings):
    assert {cell.solver for cell in findings.ledger["7"].cells} == {
        "skills_sa (schedule)",
        "skills_sa (load)",
    }
    assert sum(row.name.startswith("L9") for row in findings.rows) == 9
    assert "proves 12 of the 12 optima" in findings.summary[1]


def test_the_report_opens_and_its_tables_compile(findings, tmp_path):
    assert_the_report_opens_and_its_tables_compile("skills", findings, tmp_path)
