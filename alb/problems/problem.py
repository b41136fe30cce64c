"""What every problem offers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from alb.lines.line import Line
from alb.problems.balance import Activity, Balance, Check

if TYPE_CHECKING:
    from alb.problems.decoder import Decoder

Goal = Literal["smaller", "larger"]


@dataclass(frozen=True)
class Objective:
    measure: str
    goal: Goal = "smaller"


class Problem(Protocol):
    """A line with its settings: one thing to solve. Building it refuses bad input."""

    @property
    def name(self) -> str: ...

    @property
    def line(self) -> Line: ...

    @property
    def settings(self) -> Any: ...

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """The measures to optimise, the most important first."""

    @property
    def pareto(self) -> bool:
        """Whether the answer is a front over the objectives, rather than one balance."""

    def check(self, balance: Balance) -> Check:
        """Check and measure any balance, in plain code that shares nothing with the decoders."""

    def bounds(self) -> Mapping[str, float]:
        """For some objectives, a cheap value that no balance betters."""

    def decoder(self) -> "Decoder":
        """The compiled decoder through which the search methods see this problem."""

    def timeline(self, balance: Balance) -> Sequence[Activity]:
        """Who does what when."""


def ranking(objectives: Sequence[Objective], measures: Mapping[str, float]) -> tuple[float, ...]:
    """The objectives' values, signed so that the smaller tuple is the better balance."""
    return tuple(measures[item.measure] * (1 if item.goal == "smaller" else -1) for item in objectives)
