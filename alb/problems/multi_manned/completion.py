"""Fills in what a balance made elsewhere leaves out: the crew size, the crews and the starts."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, lcm
from typing import TYPE_CHECKING

from alb.problems.balance import Station
from alb.problems.multi_manned.staffing import Job, Rota, Steps, Undecided, schedule, share_out

if TYPE_CHECKING:
    from alb.problems.multi_manned.problem import MultiManned

_SHARED_STEPS = 2_000_000
_STEPS_A_TASK = 200


class Completer:
    """Completes the stations of one balance, whose searches share one allowance."""

    def __init__(self, problem: "MultiManned") -> None:
        self.problem = problem
        self.steps = Steps(_SHARED_STEPS)
        self.rank = {task: rank for rank, task in enumerate(problem.line.precedence.order)}

    def ordered(self, station: Station) -> list[int]:
        """The station's tasks by index, with predecessors first."""
        return sorted((self.problem.line.index[task] for task in station.tasks), key=self.rank.__getitem__)

    def complete(self, station: Station) -> Station | None:
        """The station with all its fields, or None if no way to fill them in fits. May raise `Undecided`."""
        timed = not self.problem.scheduled or station.starts is not None
        if self.problem.scheduled and timed and station.crews is None:
            station = replace(station, crews=self._crews_for_starts(station))
        if station.crews is not None and station.workers is None:
            station = replace(station, workers=max(map(max, station.crews)))
        return station if timed and station.crews is not None else self._search(station)

    def _crews_for_starts(self, station: Station) -> tuple[tuple[int, ...], ...]:
        free: list[Fraction] = []
        crews = {}
        for start, name in sorted(zip(station.starts or (), station.tasks, strict=True)):
            task = self.problem.line.index[name]
            size, share = self.problem.crews[task], self.problem.shares[task]
            crew = [worker for worker, time in enumerate(free) if time <= start or not share][:size]
            while len(crew) < size:
                crew.append(len(free))
                free.append(start)
            for worker in crew:
                free[worker] = max(free[worker], start + share)
            crews[name] = tuple(worker + 1 for worker in crew)
        return tuple(crews[name] for name in station.tasks)

    def _search(self, station: Station) -> Station | None:
        problem, tasks = self.problem, self.ordered(station)
        scale = lcm(*(problem.shares[task].denominator for task in tasks))
        given = dict(zip(station.tasks, station.crews or (), strict=False))
        staff = sorted({worker for crew in given.values() for worker in crew})
        seat = {worker: number for number, worker in enumerate(staff)}
        local = {task: number for number, task in enumerate(tasks)}
        jobs = [
            Job(
                int(problem.shares[task] * scale),
                problem.crews[task],
                tuple(local[other] for other in problem.line.precedence.predecessors[task] if other in local),
                tuple(seat[worker] for worker in given[problem.line.tasks[task]]) if given else None,
            )
            for task in tasks
        ]
        self.steps.left += _STEPS_A_TASK * len(jobs)
        found = self._fewest(jobs, floor(problem.cycle_time * scale), len(staff) or station.workers)
        if found is None:
            return None
        rota = [found[local[problem.line.index[task]]] for task in station.tasks]
        crews = station.crews or tuple(tuple(sorted(worker + 1 for worker in crew)) for crew, _ in rota)
        starts = tuple(Fraction(start, scale) for _, start in rota) if problem.scheduled else None
        return replace(station, workers=station.workers or max(map(max, crews)), crews=crews, starts=starts)

    def _fewest(self, jobs: Sequence[Job], cycle: int, workers: int | None) -> Rota | None:
        """A rota for `workers`; if that is None, for the fewest that the search can make do with."""
        fit = schedule if self.problem.scheduled else share_out
        high = self.problem.max_workers if workers is None else workers
        high = min(high, sum(job.size for job in jobs))
        low = max(job.size for job in jobs)
        best = fit(jobs, high, cycle, self.steps) if high >= low else None
        while best and workers is None and low < high:
            middle = (low + high) // 2
            try:
                rota = fit(jobs, middle, cycle, self.steps)
            except Undecided:
                rota = None
            best, low, high = (rota, low, middle) if rota else (best, middle + 1, high)
        return best
