"""The smoothest loads: local search, in turns with an exact search for each largest load."""

from alb.problems.decoder import Ints
from alb.problems.draws import stream
from alb.problems.simple.bounds import least_square, shortest_cycle
from alb.solvers.simple.annealing import anneal
from alb.solvers.simple.filling import Found
from alb.solvers.simple.narrowing import first_allowance
from alb.solvers.simple.network import squared_smoothness
from alb.solvers.simple.workshop import Workshop

_GROWTH = 3
_OVERFLOW = 2**62


def smoothest(shop: Workshop, best: Ints, stations: int, shortest: int, capacity: int, seed: int) -> Found:
    """`shortest` is a bound on the largest load. The bound returned is on the squared smoothness."""
    network, meter, state = shop.network, shop.meter, stream(seed)

    def square(station_of: Ints) -> int:
        return squared_smoothness(network.loads(station_of), stations)

    def floor(largest: int) -> int:
        return least_square(network.whole.total, stations, largest)

    if stations >= len(network):
        return Found(network.each_alone, square(network.each_alone), True)
    # Every largest load below `shortest` is known to give nothing smoother than `best`.
    shortest = max(shortest, shortest_cycle(network.whole.times, stations))
    allowance = 200_000 + 500 * len(network)

    def promising(largest: int) -> bool:
        return largest <= capacity and floor(largest) < square(best)

    while promising(shortest) and not meter.spent:
        best = min(best, anneal(network, best, stations, capacity, allowance, state, meter), key=square)
        largest, end = shortest, meter.steps + _GROWTH * allowance
        worthwhile = _GROWTH * allowance >= first_allowance(network) and square(best) * stations < _OVERFLOW
        while worthwhile and promising(largest) and meter.steps < end and not shop.stopped:
            probe, until = shop.probe(shop.graph(largest, smooth=True), stations), (meter.steps + end) / 2
            while (found := probe.run(meter, until, square(best))) is not None:
                best = found
            shop.full |= probe.full
            shortest += probe.exhausted and largest == shortest
            largest += 1
        if shop.full:
            break
        allowance *= _GROWTH
    proved = not promising(shortest)
    return Found(best, square(best) if proved else floor(shortest), proved)
