"""Worked examples from the literature come out as published."""

import csv
import json
from fractions import Fraction

import pytest

from alb.stats.analysis import analyse
from alb.stats.design import make_design, observed_design
from alb.stats.effects import predict
from alb.stats.multi import grey_grades
from alb.stats.responses import Response
from alb.stats.weights import ahp


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def example(shared, name):
    folder = shared / "statistics" / name
    return rows_of(folder / "data.csv"), json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def test_the_connector_of_byrne_and_taguchi(shared):
    rows, expected = example(shared, "connector_l9")
    design = observed_design({name: [int(row[name]) for row in rows] for name in "ABCD"})
    pulls = [[float(row["N1"]), float(row["N2"])] for row in rows]
    found = analyse(design, {"pull": pulls}, {"pull": Response("larger")})
    assert found.responses["pull"].means.values == pytest.approx(expected["mean"])
    assert found.score.values == pytest.approx(expected["sn"], abs=0.005)
    for term, source in found.score.anova.terms.items():
        assert {"df": source.df, "ss": source.ss} == pytest.approx(expected["anova"][term], abs=5e-5)
        assert source.f is None
    # The printed terms sum to 18.5016, which the printed total cuts to 18.501.
    assert 0 <= found.score.anova.total_ss - expected["total"]["ss"] < 1e-3
    assert found.score.pooled.pooled == ("D", "B")


def test_the_grey_grades_of_kuo_yang_and_huang(shared):
    rows, expected = example(shared, "grey_kuo2008")
    table = [[float(value) for value in list(row.values())[1:]] for row in rows]
    found = grey_grades(table, ["smaller", "larger", 1.0, "larger", "larger", "larger"])
    assert found.normalised[0] == pytest.approx(expected["normalised_row1"], abs=5e-5)
    assert found.coefficients[0] == pytest.approx(expected["coefficients_row1"], abs=5e-5)
    assert found.grades == pytest.approx(expected["grade"], abs=5e-5)
    assert ((-found.grades).argsort().argsort() + 1).tolist() == expected["rank"]


def test_saatys_drinks(shared):
    rows, expected = example(shared, "ahp_saaty_drinks")
    names = [row.pop("item") for row in rows]
    found = ahp({a: {b: float(Fraction(row[b])) for b in names} for a, row in zip(names, rows, strict=True)})
    assert list(found.weights.values()) == pytest.approx(expected["priorities"], abs=5e-4)
    assert found.consistency_ratio == pytest.approx(expected["consistency_ratio"], abs=5e-4)


def test_the_multi_response_study_of_hakami_gilani_and_movahedi(shared):
    rows = rows_of(shared / "papers" / "multi_manned" / "table7.csv")
    design = make_design(
        {"max_idle": [1, 5, 10, 15], "cycle_time": [65, 75, 87, 104], "max_workers": [5, 6, 7, 8]}
    )
    assert design.settings() == [{name: int(row[name]) for name in design.factors} for row in rows]
    powers = {"stations": 0.5, "workers": 0.5, "productivity": -0.5}
    values = {name: [[float(row[f"loss_{name}"]) ** power] for row in rows] for name, power in powers.items()}
    goals = {"stations": Response(), "workers": Response(), "productivity": Response("larger")}
    found = analyse(design, values, goals, weights={"stations": 4, "workers": 3, "productivity": 3})
    assert found.score.table["cycle_time"].means == pytest.approx(
        [0.75795, 0.94824, 2.28230, 2.86317], abs=2e-5
    )
    assert design.levels(found.best) == {"max_idle": 1, "cycle_time": 104, "max_workers": 8}
    stations = found.responses["stations"].means
    assert [source.ss for source in stations.anova.terms.values()] == pytest.approx([10.25, 77.25, 40.75])
    assert stations.prediction.half_width() == pytest.approx(0.96744, abs=3e-4)
    assert predict(design, values["stations"], {**found.best, "max_idle": 3}).value == pytest.approx(6.75)
