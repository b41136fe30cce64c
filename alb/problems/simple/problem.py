"""The simple line's rules and checker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from alb.errors import InputError, listed
from alb.lines.line import Line
from alb.problems.balance import Activity, Balance, Check
from alb.problems.placement import coverage_violations, missing_cycle_time, precedence_violations
from alb.problems.problem import Objective
from alb.problems.simple import bounds
from alb.problems.simple.loads import (
    load_measures,
    overloads,
    refuse_long_tasks,
    root,
    station_loads,
    timeline,
)
from alb.problems.simple.settings import Settings
from alb.problems.simple.whole import WholeLine
from alb.schema import plain

if TYPE_CHECKING:
    from alb.problems.decoder import Decoder


@dataclass(frozen=True)
class Simple:
    """Whatever the objective, a balance keeps within the cycle time and the stations that are given."""

    line: Line
    settings: Settings
    name: ClassVar[str] = "simple"
    pareto: ClassVar[bool] = False

    @property
    def objective(self) -> str:
        return self.settings.objective or ("cycle_time" if self.settings.stations else "stations")

    @property
    def stations(self) -> int | None:
        """The number of stations, unless that is to be minimised."""
        return None if self.objective == "stations" else self.settings.stations

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """Without a number of stations, the fewest come first."""
        measures = [self.objective] if self.stations else dict.fromkeys(["stations", self.objective])
        return tuple(map(Objective, measures))

    @cached_property
    def whole(self) -> WholeLine:
        return WholeLine.of(self.line)

    @property
    def capacity(self) -> int:
        """The cycle time in whole units; all the work, if none is given."""
        return self.whole.capacity(self.settings.cycle_time)

    @property
    def most_stations(self) -> int:
        """The stations that a balance may use, and can."""
        return min(len(self.line), self.settings.stations or len(self.line))

    def check(self, balance: Balance) -> Check:
        cycle_time, most = self.settings.cycle_time, self.settings.stations
        loads = station_loads(self.line, self.line.times, balance)
        violations = [
            *coverage_violations(self.line, balance),
            *precedence_violations(self.line, balance),
            *overloads(balance, loads, cycle_time),
        ]
        if beyond := [station.position for station in balance if most and station.position > most]:
            violations.append(f"The line ends at station {most}, but the balance uses {listed(beyond)}.")
        pace = None if self.objective == "cycle_time" else cycle_time
        return Check(tuple(violations), load_measures(loads, pace, self.stations), {"loads": plain(loads)})

    def bounds(self) -> Mapping[str, float]:
        whole = self.whole
        if not self.stations:
            return {"stations": bounds.fewest_stations(whole.times, self.capacity)}
        cycle = bounds.shortest_cycle(whole.times, self.stations)
        if self.objective == "cycle_time":
            return {"cycle_time": plain(cycle * whole.unit)}
        return {"smoothness": root(bounds.least_square(whole.total, self.stations, cycle) * whole.unit**2)}

    def decoder(self) -> "Decoder":
        return self._decoder

    @cached_property
    def _decoder(self) -> "Decoder":
        from alb.problems.simple.decoder import make_decoder

        return make_decoder(self)

    def timeline(self, balance: Balance) -> Sequence[Activity]:
        return timeline(self.line, self.line.times, balance)


def build(line: Line, settings: Settings) -> Simple:
    """Refuse a line that poses no problem, or has a task that fits no station."""
    times = line.times
    if settings.cycle_time is not None:
        refuse_long_tasks(line, times, settings.cycle_time)
    elif settings.stations is None:
        raise missing_cycle_time(", or stations= for the shortest cycle")
    elif settings.objective == "stations":
        raise InputError("The fewest stations depend on the cycle time; set cycle_time=.")
    if settings.stations is None and settings.objective == "cycle_time":
        raise InputError("The shortest cycle depends on the number of stations; set stations=.")
    return Simple(line, settings)
