import csv
import shutil
import subprocess
from fractions import Fraction

import openpyxl
import pytest

from alb.errors import AlbError
from alb.tables.latex import latex_table
from alb.tables.read import read_table
from alb.tables.write import write_table, write_workbook
from tests.tables.files import refusal

NAMES = [
    "<script>",
    "=1+1",
    "a_b & 5%",
    "$x$",
    "برش پارچه",
    "+a",
    "-a",
    "@a",
    "'=a",
    'say "a, b"',
    "<r>a</r>",
]
SIGNS = ["[1]", "*", "\\ ~ ^ # { } | ` -- ''", "∞ − → ± ≤ ≥ α λ χ ² é ß ł ą", "装配 ✅", "a\n\nb"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_texts_and_numbers_read_back_the_same(tmp_path, suffix):
    path = write_table(
        tmp_path / "new" / f"t{suffix}", ["=name", "n"], [[name, Fraction(-1, 8)] for name in NAMES]
    )
    table = read_table(path)
    assert table.header == ("=name", "n")
    assert table.rows == tuple((name, "-0.125") for name in NAMES)


def test_no_csv_cell_runs_as_a_formula_and_numbers_stay_numbers(tmp_path):
    path = write_table(
        tmp_path / "t.csv", ["a", "n"], [[name, -2] for name in [*NAMES, "\t=1", "\r=1", "-1+1"]]
    )
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert not [text for text, _ in rows if text[0] in "=+-@\t\r"]
    assert {number for _, number in rows} == {"-2"}


def test_excel_holds_texts_as_texts_and_numbers_as_numbers(tmp_path):
    rows = [["=1+1", 1.5, None], ["http://a", float("inf"), float("nan")]]
    book = openpyxl.load_workbook(
        write_workbook(tmp_path / "t.xlsx", {"a/b": ("xyz", rows), "A:B": ("x", [])})
    )
    assert book.sheetnames == ["a_b", "A_B 2"]
    assert [(cell.value, cell.data_type) for cell in book["a_b"][2][:2]] == [("=1+1", "s"), (1.5, "n")]
    assert [cell.value for cell in book["a_b"][3]] == ["http://a", "inf", None]


def test_latex_has_rules_aligns_numbers_and_escapes_text():
    text = latex_table(["name", "gap"], [["a_b & 5%", "-0.5"], ["$x$", ""]], "Gaps", "gaps")
    for part in (
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"a\_b \& 5\% & $-$0.5 \\",
        r"\$x\$",
        r"\label{tab:gaps}",
    ):
        assert part in text


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_latex_compiles_with_any_text(tmp_path, engine):
    if not shutil.which(engine):
        pytest.skip(f"needs {engine}")
    rows = [[text, 1.5, "word " * 30] for text in NAMES + SIGNS]
    write_table(tmp_path / "short.tex", SIGNS[:3], rows[::-1], " ".join(NAMES + SIGNS))
    write_table(tmp_path / "long.tex", SIGNS[:3], rows * 5, "برش")
    (tmp_path / "main.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{short}\input{long}\end{document}",
        encoding="utf-8",
    )
    options = ["-no-pdf"] if engine == "xelatex" else ["-draftmode"]
    run = subprocess.run(
        [engine, *options, "-interaction=nonstopmode", "-halt-on-error", "main"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert run.returncode == 0, run.stdout[-1500:]


def test_a_file_that_cannot_be_written_gets_a_sentence(tmp_path):
    assert ".xlsx" in refusal(write_table, tmp_path / "t.doc", ["a"], [])
    (tmp_path / "t.csv").mkdir()
    with pytest.raises(AlbError, match="Cannot write"):
        write_table(tmp_path / "t.csv", ["a"], [])
