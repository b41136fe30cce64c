"""Branch, bound and remember (Sewell and Jacobson 2012; Morrison, Sewell and Jacobson 2014)."""

from dataclasses import replace

from alb.problems.answer import Answer, Budget
from alb.problems.simple import Simple
from alb.solvers.simple.filling import Found, answer, balances
from alb.solvers.simple.meter import STEPS, metered
from alb.solvers.simple.narrowing import fewest_stations, shortest_cycle
from alb.solvers.simple.network import Network, station_count
from alb.solvers.simple.params import Exact
from alb.solvers.simple.smoothing import smoothest
from alb.solvers.simple.workshop import Workshop


def exact(problem: Simple, params: Exact, budget: Budget, seed: int) -> Answer:
    return _solve(problem, params, budget, seed, effort=60)


def auto(problem: Simple, params: Exact, budget: Budget, seed: int) -> Answer:
    return _solve(problem, params, budget, seed, effort=2 if problem.objective == "smoothness" else 10)


def _solve(problem: Simple, params: Exact, budget: Budget, seed: int, effort: float) -> Answer:
    with metered(budget, effort) as meter:
        shop = Workshop(Network.of(problem.whole), meter, params.memory_gb * 1e9)
        stages = _stages(problem, shop, seed)
    result = answer(problem, shop.network, stages, cut_short=meter.cut_short)
    info = {"nodes": meter.nodes, "effort": meter.steps / STEPS, "memory_full": int(shop.full)}
    return replace(result, info=info)


def _stages(problem: Simple, shop: Workshop, seed: int) -> dict[str, Found]:
    smooth = problem.objective == "smoothness"
    first, narrow = ("cycle_time", shortest_cycle) if problem.stations else ("stations", fewest_stations)
    with shop.meter.share(0.4 if smooth else 1):
        start = narrow(shop, problem.most_stations, problem.capacity)
    if not smooth or not balances(problem, shop.network, start.best):
        return {first: start}
    if problem.stations:
        return {
            "smoothness": smoothest(shop, start.best, problem.stations, start.lower, problem.capacity, seed)
        }
    return {
        first: start,
        "smoothness": smoothest(shop, start.best, station_count(start.best), 0, problem.capacity, seed),
    }
