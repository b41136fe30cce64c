import csv
import json
import math

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from alb.stats.ranks import friedman, holm


def test_the_example_of_garcia_and_herrera_comes_out_as_published(shared):
    folder = shared / "statistics" / "friedman_garcia_herrera2008"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    rows = list(csv.reader((folder / "data.csv").read_text(encoding="utf-8").splitlines()))[1:]
    test = friedman([[-float(cell) for cell in row[1:]] for row in rows])
    plain = test.plain
    assert {"chi2": plain.chi2, "df": plain.df, "p": plain.p} == pytest.approx(expected["friedman"], rel=2e-4)
    ours = {"F": plain.f, "df1": plain.df, "df2": plain.error_df, "p": plain.f_p}
    assert ours == pytest.approx(expected["iman_davenport"], rel=4e-4)
    assert test.critical_difference() == pytest.approx(expected["nemenyi"]["cd"], abs=5e-5)
    differences = [test.mean_ranks[0] - rank for rank in test.mean_ranks[1:]]
    assert differences == pytest.approx(expected["rank_difference_first_minus_others"], abs=1e-6)
    p_values = [test.rank_p(0, other) for other in range(1, 5)]
    assert p_values == pytest.approx(expected["p_unadjusted_first_vs_others"], rel=1e-6)


def test_the_tie_corrected_statistic_is_scipys():
    scores = np.random.default_rng(1).integers(0, 3, (15, 4))
    test = friedman(scores)
    assert (test.tie_corrected.chi2, test.tie_corrected.p) == pytest.approx(
        stats.friedmanchisquare(*scores.T)
    )
    assert test.plain.chi2 < test.tie_corrected.chi2


def test_infinite_degrees_of_freedom_give_demsars_critical_difference():
    """His example has four methods on 14 data sets, and a critical difference of 1.25."""
    test = friedman(np.tile(np.arange(4), (14, 1)))
    assert test.critical_difference(df=math.inf) == pytest.approx(1.25, abs=5e-3)


def test_full_agreement_on_two_blocks_proves_nothing():
    assert friedman([[1, 2, 3], [1, 2, 3]]).plain.f_p == pytest.approx(1 / 6)


def test_rounding_noise_is_a_tie_and_all_ties_are_no_evidence():
    test = friedman([[0.1 + 0.2, 0.3]] * 10)
    assert test.mean_ranks == (1.5, 1.5)
    assert test.tie_corrected.f_p == test.plain.p == 1


def test_holm_agrees_with_statsmodels():
    p_values = np.random.default_rng(2).random(12) ** 4
    assert holm(list(p_values)) == pytest.approx(multipletests(p_values, method="holm")[1])
