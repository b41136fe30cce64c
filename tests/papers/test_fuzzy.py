import pytest

from alb.papers.catalogue import load_paper, reproduce_paper
from alb.studies.lab import open_lab
from tests.papers.pages import assert_the_report_opens_and_its_tables_compile


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    """With little effort the max-min solve is still proved, though not always the second solve."""
    with open_lab(tmp_path_factory.mktemp("fuzzy"), jobs=1) as lab:
        return reproduce_paper(load_paper("fuzzy", ["effort=0.1"]), lab)


def test_table_3_holds_but_for_the_fewest_stations(findings):
    wrong = [cell for cell in findings.ledger["3"].cells if cell.verdict != "matches"]
    assert [(c.row, c.column, c.ours, c.verdict) for c in wrong] == [
        (r, "f1_pis", 1, "erratum") for r in range(1, 8)
    ]


def test_every_printed_row_of_table_4_is_that_of_a_balance(findings):
    verdicts = [cell.verdict for cell in findings.ledger["4"].cells if cell.basis == "recomputed"]
    assert verdicts == ["matches"] * 70


def test_a_half_is_proved_at_every_level_and_the_paper_reaches_it_twice(findings):
    cells = [c for c in findings.ledger["4"].cells if (c.column, c.solver) == ("lambda", "exact")]
    assert all(c.ours == 0.5 and "Proved optimal" in c.note and "not unique" in c.note for c in cells)
    assert [cell.label for cell in cells if cell.verdict == "matches"] == ["0.75", "0.55"]
    assert sum(cell.verdict == "erratum" for cell in cells) == 8


@pytest.mark.parametrize(
    "words", ["in 10 of Table 3's 10 rows", "Equation 70", "7 → 25 is missing among the pred"]
)
def test_the_slips_in_the_text_are_listed(findings, words):
    assert sum(words in erratum for erratum in findings.errata) == 1


def test_the_report_opens_and_its_tables_compile(findings, tmp_path):
    assert_the_report_opens_and_its_tables_compile("fuzzy", findings, tmp_path)
