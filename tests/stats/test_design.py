from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb.errors import InputError
from alb.stats.arrays import catalogue
from alb.stats.design import make_design, observed_design


def factors(*counts):
    return {chr(65 + index): list(range(count)) for index, count in enumerate(counts)}


def test_every_array_has_each_pair_of_levels_equally_often():
    sizes = {array.runs for array in catalogue()}
    assert sizes == {4, 8, 9, 12, 16, 18, 25, 27, 32, 36, 50, 54, 64, 81}
    for array in catalogue():
        for first, second in combinations(array.cells.T.tolist(), 2):
            counts = Counter(zip(first, second, strict=True))
            assert len(counts) == len(set(first)) * len(set(second)), array.name
            assert len(set(counts.values())) == 1, array.name


@pytest.mark.parametrize(
    ("counts", "interactions", "array"),
    [
        ((2, 2, 2), [], "L4(2^3)"),
        ((2,) * 8, [], "L12(2^11)"),
        ((4, 2, 2, 2), [], "L8(4^1 2^4)"),
        ((2, 3, 3, 3), [], "L9(3^4)"),
        ((3,) * 5, [], "L18(2^1 3^7)"),
        ((4,) * 5, [], "L16(4^5)"),
        ((5,) * 6, [], "L25(5^6)"),
        ((3,) * 40, [], "L81(3^40)"),
        ((2, 3), [], "full factorial"),
        ((2, 2, 2, 2), ["A:B", "A:C"], "L8(2^7)"),
        ((2, 2, 2, 2), ["A:B", "C:D"], "L16(2^15)"),
        ((3, 3, 3, 3), ["A:B"], "L27(3^13)"),
    ],
)
def test_the_textbook_array_is_chosen(counts, interactions, array):
    assert make_design(factors(*counts), interactions).array == array


def test_rows_come_in_taguchis_order():
    rows = ["".join(str(level + 1) for level in row) for row in make_design(factors(3, 3, 3, 3)).rows]
    assert rows == ["1111", "1222", "1333", "2123", "2231", "2312", "3132", "3213", "3321"]


@given(st.lists(st.integers(2, 4), min_size=3, max_size=6))
def test_an_interaction_is_independent_of_every_other_factor(counts):
    """Each level of another factor occurs in proportion within each cell of A and B, dummy levels too."""
    rows = make_design(factors(*counts), ["A:B"]).rows
    cells = Counter(row[:2] for row in rows)
    assert len(cells) == counts[0] * counts[1]
    for column in range(2, len(counts)):
        levels = Counter(row[column] for row in rows)
        joint = Counter((row[:2], row[column]) for row in rows)
        assert len(levels) == counts[column]
        assert all(joint[c, k] * len(rows) == cells[c] * levels[k] for c in cells for k in levels)


def test_a_dummy_level_repeats_the_first_and_stays_orthogonal():
    design = make_design(factors(2, 3, 3, 3))
    assert Counter(design.codes("A").tolist()) == {0: 6, 1: 3}
    assert (design.unbalanced, design.entangled()) == (["A"], [])


def test_a_table_that_is_not_orthogonal_names_its_columns():
    design = observed_design({"A": [1, 1, 2, 2], "B": ["x", "y", "x", "y"], "C": [5, 5, 5, 1]})
    assert design.entangled() == [("A", "C"), ("B", "C")]
    assert design.factors["C"] == [1, 5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((factors(2, 1),), "B needs at least two levels"),
        (({"A": [1, 1, 2]},), "repeats a level"),
        ((factors(2, 2), ["A:Z"]), "Unknown factor 'Z'"),
        ((factors(2, 2), ["A"]), "two different factors"),
        ((factors(2, 2, 2, 2), [], "L4"), "L4 has no room"),
        ((factors(2, 2), [], "L7"), "Unknown array"),
        ((factors(*[7] * 9),), "No array up to L81"),
    ],
)
def test_bad_designs_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        make_design(*arguments)
