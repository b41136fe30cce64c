from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb.lines.build import make_line
from alb.lines.read import read_line
from alb.lines.write import line_table, write_line
from tests.tables.files import refusal

SUFFIXES = [".csv", ".tsv", ".xlsx", ".alb"]
NAMES = [
    "0",
    "1",
    "2",
    "1.2",
    "1 2",
    "a",
    "A",
    "b",
    "a b",
    "a, b",
    "a & b",
    "=1+1",
    "-",
    "None",
    "برش",
    "<end>",
    '"q"',
    "[1]",
]


@st.composite
def lines(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=8, unique=True))
    times = st.sampled_from([0, 1, 0.1, 1.125, 1234.5])
    arcs = [(first, then) for at, then in enumerate(names) for first in names[:at] if draw(st.booleans())]
    return make_line({name: draw(times) for name in names}, arcs)


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(line=lines())
def test_any_line_reads_back_the_same(tmp_path_factory, suffix, line):
    assert read_line(write_line(line, tmp_path_factory.getbasetemp() / f"written{suffix}")) == line


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_balance_and_companion_tables_are_kept(tmp_path, suffix):
    tools = {"tools": {"tool": [1, 2], "cost": [5, 6.5]}}
    line = make_line(
        {"cut": Fraction(1, 3), "sew": 2}, [("cut", "sew")], side="LE", tools=["1 2", ""], tables=tools
    )
    balance = dict.fromkeys(["station", "step", "station_workers", "station_skill", "crew"], ("1", "2"))
    back = read_line(write_line(line, tmp_path / f"line{suffix}", balance))
    assert (back.tasks, back.tables) == (line.tasks, line.tables)
    assert back.columns.cells == {**line.columns.cells, **balance}
    assert line_table(back).records()[1]["predecessors"] == "cut"


def test_a_numbered_line_gives_the_plain_alb_format(tmp_path):
    line = replace(make_line({1: 4, 2: 5}, [(1, 2)]), stated={"cycle_time": Fraction(9)})
    assert write_line(line, tmp_path / "a.alb").read_text(encoding="utf-8") == (
        "<number of tasks>\n2\n\n<cycle time>\n9\n\n<task times>\n1 4\n2 5\n\n<precedence relations>\n1,2\n\n<end>\n"
    )


def test_alb_refuses_a_line_that_it_cannot_hold(tmp_path):
    line = make_line({"a": None}, time_A=[1], time_B=[2])
    assert "one time for each task" in refusal(write_line, line, tmp_path / "a.alb")
