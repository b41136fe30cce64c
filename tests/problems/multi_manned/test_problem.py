import numpy as np
import pytest

from alb.errors import InputError
from alb.lines.build import make_line
from alb.problems.registry import build_problem, infer_problem
from tests.problems.multi_manned.enumeration import random_problem

LINE = make_line({"roof": 30, "seat": 12, "clip": 9}, workers=[3, 2, ""])


def test_a_workers_column_marks_the_problem_and_sets_the_default_limit():
    assert infer_problem(LINE) == "multi_manned"
    problem = build_problem("multi_manned", LINE, {"cycle_time": 10})
    assert (problem.crews, problem.max_workers) == ((3, 2, 1), 3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "No cycle time is given"),
        ({"cycle_time": 8.5}, r"8.5 is shorter than each worker's share of tasks roof \(10\) and clip \(9\)"),
        ({"cycle_time": 10, "max_workers": 2}, r"max_workers is 2, but .* by task roof \(3\)\.$"),
    ],
)
def test_impossible_settings_name_the_tasks(settings, message):
    with pytest.raises(InputError, match=message):
        build_problem("multi_manned", LINE, settings)


@pytest.mark.parametrize("crew", [0, 1.5, 101])
def test_a_crew_is_a_whole_number(crew):
    with pytest.raises(InputError, match="row 1, column 'workers': task a needs"):
        build_problem("multi_manned", make_line({"a": 1}, workers=[crew]), {"cycle_time": 1})


@pytest.mark.parametrize("timing", ["load", "schedule"])
def test_any_keys_decode_to_a_balance_whose_measures_the_cost_counts(timing):
    for seed in range(30):
        problem = random_problem(seed, timing, "workers", tasks=1 + 3 * seed)
        decoder = problem.decoder()
        work = np.zeros(decoder.work_size, np.int64)
        draws = np.random.default_rng(seed).random((3, decoder.size))
        for keys in (*draws, np.zeros(decoder.size), np.ones(decoder.size)):
            check = problem.check(*decoder.balances(keys, work))
            assert check.feasible, check.violations
            counts = divmod(int(decoder.cost(keys, decoder.ints, decoder.reals, work)), len(problem.line) + 1)
            assert counts == (check.measures["workers"], check.measures["stations"])
