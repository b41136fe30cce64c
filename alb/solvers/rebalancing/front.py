"""Local search and the exact model take turns of growing length, until the front is proved or the budget spent."""

import numpy as np

from alb.problems.answer import Answer, Budget, Deadline
from alb.problems.rebalancing import Rebalancing
from alb.problems.simple.loads import root
from alb.solvers.rebalancing.epsilon import Proof
from alb.solvers.rebalancing.local import STEPS, LocalSearch
from alb.solvers.simple import exact as simple
from alb.solvers.simple.params import Exact
from alb.solvers.spec import NoParams

_FIRST_TURN = 0.02


def exact(problem: Rebalancing, params: NoParams, budget: Budget, seed: int) -> Answer:
    return _solve(problem, budget, seed, default=60, model_share=0.9)


def auto(problem: Rebalancing, params: NoParams, budget: Budget, seed: int) -> Answer:
    return _solve(problem, budget, seed, default=3, model_share=0.2)


def _solve(problem: Rebalancing, budget: Budget, seed: int, default: float, model_share: float) -> Answer:
    search = LocalSearch(problem, seed)
    proof = Proof(problem, search)
    effort, turn, began = budget.effort_or(default), _FIRST_TURN, budget.deadline()
    seconds = budget.time_limit and budget.time_limit / 4
    smoothest = _smoothest(proof, Budget(effort=min(effort / 4, 5), time_limit=seconds), seed)
    # Whatever that took beyond its share of the time went on compiling, which does not count.
    deadline = Deadline(max(began.end, budget.deadline().end - (seconds or 0)))
    effort -= min(effort / 4, smoothest.info["effort"])
    cut_short, model_share = smoothest.cut_short, model_share if proof.within_reach else 0
    while effort > 0 and proof.open_gaps():
        if deadline.passed():
            cut_short = True
            break
        turn = effort if effort < 2 * turn else turn
        cut_short |= not search.run(turn * (1 - model_share) * STEPS, deadline)
        if model_share and proof.open_gaps():
            from alb.problems.cpsat import Session

            proof.extend(session := Session(turn * model_share, deadline, seed))
            cut_short |= session.cut_short
        effort, turn = effort - turn, 4 * turn
    return Answer(
        tuple(problem.balance(point.tolist()) for point in search.front),
        proved=not proof.open_gaps(),
        bound=_bounds(proof) if search.front else {},
        cut_short=cut_short,
        info={"steps": search.steps},
    )


def _smoothest(proof: Proof, budget: Budget, seed: int) -> Answer:
    """The front's smooth end is a simple line's answer, which also settles whether any balance exists."""
    problem = proof.problem
    answer = simple.auto(problem.afresh, Exact(), budget, seed)
    square = proof.any
    for balance in answer.balances:
        at = {task: station.position - 1 for station in balance for task in station.tasks}
        proof.search.offer(station_of := np.array([at[task] for task in problem.line.tasks]))
        square = proof.values(station_of)[1]
    if answer.proved:
        proof.empty.append((0, square))
    return answer


def _bounds(proof: Proof) -> dict[str, float]:
    square = max(square for count, square in proof.empty if not count)
    return {
        "unchanged_tasks": min(count for count, square in proof.empty if square == proof.any) - 1,
        "smoothness": root(square * proof.problem.afresh.whole.unit**2),
    }
