import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from alb.errors import InputError
from alb.stats.analysis import analyse, confirm
from alb.stats.anova import anova
from alb.stats.design import Design, make_design
from alb.stats.effects import best_levels, response_table
from alb.stats.multi import desirability, weighted_loss
from alb.stats.responses import Response
from alb.stats.sn import sn_ratios
from alb.stats.weights import ahp, anp

L9 = make_design({name: [1, 2, 3] for name in "ABC"})


@pytest.mark.parametrize(
    ("goal", "values", "ratio"),
    [
        ("smaller", [1, 3], 1 / 5),
        ("larger", [1, 2], 1 / 0.625),
        ("nominal", [9, 10, 11], 100),
        ("nominal_variance", [8, 10, 12], 1 / 4),
        ("smaller", np.array([100_000, 100_000], dtype=np.int32), 1e-10),
    ],
)
def test_each_ratio_follows_its_formula(goal, values, ratio):
    assert sn_ratios([values], goal) == pytest.approx([10 * np.log10(ratio)])


def test_the_dynamic_ratio_is_the_squared_slope_over_the_error():
    assert sn_ratios([[1, 3, 4, 4]], "dynamic", [1, 1, 2, 2]) == pytest.approx([10 * np.log10(4 / (2 / 3))])


def test_an_infinite_ratio_lies_3_db_beyond_the_finite_ones():
    assert sn_ratios([[0, 5], [10, 10]], "larger") == pytest.approx([16.99, 20], abs=0.01)
    assert sn_ratios([[0.1] * 3, [9, 10, 11]], "nominal") == pytest.approx([23.01, 20], abs=0.01)
    assert sn_ratios([[0], [0]], "smaller").tolist() == [0, 0]


def test_values_that_a_ratio_cannot_take_are_refused_by_run():
    with pytest.raises(InputError, match=r"Run 9 of y: .* 0 or more, but one is -1"):
        analyse(L9, {"y": [[1]] * 8 + [[-1]]}, {"y": Response()})
    with pytest.raises(InputError, match="at least two values"):
        sn_ratios([[1]], "nominal")


def test_an_unbalanced_table_gets_the_type_2_sums_of_statsmodels_formulas():
    whole = make_design({"A": [0, 1], "B": [0, 1, 2], "D": [0, 1, 2]}, ["A:B"], "full")
    design = Design(whole.factors, whole.rows[2:], whole.interactions)
    y = np.random.default_rng(0).normal(size=16)
    truth = anova_lm(ols("y ~ C(A) * C(B) + C(D)", pd.DataFrame(design.settings()).assign(y=y)).fit(), typ=2)
    found = anova(design, y)
    for term, row in {"A": "C(A)", "B": "C(B)", "D": "C(D)", "A:B": "C(A):C(B)"}.items():
        source = found.terms[term]
        assert [source.ss, source.df, source.f, source.p] == pytest.approx(truth.loc[row].tolist())


def test_least_squares_recover_the_effects_when_a_run_is_missing():
    design = Design(L9.factors, L9.rows[1:])
    y = [[10 + 3 * a + b] for a, b, _ in design.rows]
    found = analyse(design, {"y": y}, {"y": Response()})
    table = found.responses["y"].means.table
    assert table["A"].means == pytest.approx([11, 14, 17])
    assert table["C"].delta == 0
    assert "not orthogonal in the columns A with B" in found.warnings[0]


def test_pooling_moves_a_terms_squares_into_the_error():
    y = np.random.default_rng(1).normal(size=9)
    whole, pooled = anova(L9, y), anova(L9, y, pool=["B"])
    assert (pooled.error.df, pooled.error.ss) == (4, pytest.approx(whole.error.ss + whole.terms["B"].ss))
    assert sum(s.contribution for s in (*pooled.terms.values(), pooled.error)) == pytest.approx(100)


def test_a_constant_response_has_tied_ranks_and_nothing_to_test():
    assert [effect.rank for effect in response_table(L9, [0.1] * 9).values()] == [2, 2, 2]
    assert all(source.ss == 0 and source.f is None for source in anova(L9, [0.1] * 9).terms.values())


def test_factors_that_interact_are_chosen_together():
    design = make_design({"A": [0, 1], "B": [0, 1]}, ["A:B"])
    assert best_levels(design, [10, 0, 7, 8]) == {"A": 0, "B": 0}
    assert best_levels(Design(design.factors, design.rows), [10, 0, 7, 8]) == {"A": 1, "B": 0}


def test_a_confirmation_says_whether_the_additive_model_held():
    noise = np.random.default_rng(2).normal(1, 0.01, size=9)
    y = [[2.0**a * 3.0**b * error] for (a, b, _), error in zip(L9.rows, noise, strict=True)]
    found = analyse(L9, {"y": y}, {"y": Response()}).responses["y"]
    assert confirm(found, [1.0]).held
    assert confirm(found, [2.0]).held is False


def test_desirability_is_the_weighted_geometric_mean_of_the_ramps():
    found = desirability([[2, 5], [4, 7], [9, 5]], ["smaller", 5.0], [1, 1], [(0, 8), (0, 9)])
    assert found == pytest.approx([0.75**0.5, 0.5, 0])


def test_a_response_whose_losses_are_all_zero_adds_nothing():
    assert weighted_loss([[0, 1], [0, 2]]).total == pytest.approx([0.25, 0.5])


def test_circular_judgements_are_inconsistent():
    assert ahp({"a": {"b": 2, "c": 4}, "b": {"c": 2}}).consistency_ratio == pytest.approx(0)
    assert ahp({"a": {"b": 5}, "b": {"c": 5}, "c": {"a": 5}}).consistency_ratio > 1


def test_the_network_process_moves_weight_to_what_influences_others():
    """With the goal at 1, the limit solves a = 3/4 + a/4 and b = 1/4 + a/4 + b/2."""
    assert anp({"a": {"b": 3}}, {}).weights == pytest.approx({"a": 0.75, "b": 0.25})
    assert anp({"a": {"b": 3}}, {"a": {"a": {"b": 1}}}).weights == pytest.approx({"a": 0.5, "b": 0.5})


@pytest.mark.parametrize(
    ("judgements", "message"),
    [({"a": {"b": 2, "c": 2}}, "b against c"), ({"a": {"b": 2}, "b": {"a": 2}}, "reciprocal")],
)
def test_missing_or_contradictory_judgements_are_refused(judgements, message):
    with pytest.raises(InputError, match=message):
        ahp(judgements)
