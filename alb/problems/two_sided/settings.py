"""What is given, how time is counted, and what is to be minimised."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from alb.schema import NonNegative, Positive, Time, exact


def _amounts(given: Any) -> dict[str, Fraction] | tuple[Fraction, ...]:
    if not isinstance(given, Mapping | list | tuple):
        raise ValueError("should be a list such as [0.4,0.6], or names with values such as {A:0.4,B:0.6}")
    values = tuple(map(exact, given.values() if isinstance(given, Mapping) else given))
    if any(value < 0 for value in values):
        raise ValueError("should hold no negative number")
    return dict(zip(map(str, given), values, strict=True)) if isinstance(given, Mapping) else values


Amounts = Annotated[dict[str, Fraction] | tuple[Fraction, ...], BeforeValidator(_amounts)]


@dataclass(frozen=True)
class Settings:
    cycle_time: Time | None = None
    """The time within which every station must end."""
    timing: Literal["schedule", "load"] = "schedule"
    """Whether a task waits for its predecessors across the line (schedule), or only loads count (load)."""
    mixing: Literal["per_model", "summed"] = "per_model"
    """Whether each model must fit the cycle (per_model), or one unit of every model together (summed)."""
    sides: Annotated[int, Field(ge=1, le=2)] | None = None
    """1 for a straight line. By default 2 if the line has a `side` column, and otherwise 1."""
    shares: Amounts | None = None
    """Each model's share of demand, by name or in column order. By default the `models` table's, or equal."""
    skill_costs: Amounts | None = None
    """The cost of a worker of each skill, by name or in column order. By default the `skills` table's."""
    objective: Literal["stations", "weighted_sum"] = "stations"
    """Minimise mated stations, then stations, then labour cost; or the weighted sum."""
    weights: tuple[NonNegative, NonNegative, NonNegative, NonNegative] = (4, 2, 8, 8)
    """The weighted sum's factors on mated stations, stations, efficiency and smoothness."""
    reference_efficiency: Positive | None = None
    """The weighted sum divides this by the efficiency; by default 1."""
    reference_smoothness: Positive | None = None
    """The weighted sum divides the smoothness by this; by default the cycle time."""
    chance: Annotated[float, Field(gt=0, le=1)] | None = None
    """With random times, the least chance that the whole line ends on time, such as 0.95."""
    draws: Annotated[int, Field(ge=100, le=10**7)] | None = None
    """The cycles that the checker simulates; by default 100,000, and fewer above 200 tasks."""
    summed_distributions: bool | None = None
    """Whether a task's one distribution describes all models' times together; by default if mixing=summed."""
