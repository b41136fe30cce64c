import math

import pytest

from alb.stats.fronts import hypervolume, igd_plus, qualities, spacing


def test_the_hypervolume_is_the_area_under_the_staircase():
    assert hypervolume([(1, 3), (2, 2), (3, 1), (3, 3)], (4, 4)) == 6


def test_igd_plus_counts_only_the_objectives_in_which_the_front_is_worse():
    assert igd_plus([(0, 5)], [(1, 1), (3, 3)]) == (4 + 2) / 2


def test_fronts_are_judged_against_their_union_whatever_the_units():
    fronts = [[(0, 100), (1, 0)], [(1, 100)], []]
    whole, corner, empty = qualities(fronts)
    assert (whole.hypervolume, whole.igd_plus) == (1, 0)
    assert (corner.hypervolume, corner.igd_plus) == pytest.approx((0.01 / 0.21, 1))
    assert (empty.hypervolume, empty.igd_plus) == (0, math.inf)


def test_fronts_of_one_and_the_same_point_are_perfect():
    assert {(found.hypervolume, found.igd_plus) for found in qualities([[(3, 4)], [(3, 4)]])} == {(1, 0)}


def test_spacing_is_the_deviation_of_the_distances_to_the_nearest_neighbour():
    assert spacing([(0, 2), (1, 1), (2, 0)]) == 0
    assert spacing([(0, 4), (1, 3), (4, 0)]) == pytest.approx(math.sqrt(16 / 3))
    assert math.isnan(spacing([(1, 1)]))
