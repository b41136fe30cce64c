"""Counts a solver's work against its budget."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from alb.problems.answer import Deadline

STEPS = 50_000_000
"""The steps of the compiled loops that make one unit of effort."""


@dataclass
class Meter:
    limit: float
    """In steps."""
    deadline: Deadline
    steps: int = 0
    nodes: int = 0
    cut_short: bool = False

    @property
    def spent(self) -> bool:
        late = self.steps < self.limit and self.deadline.passed()
        self.cut_short |= late
        return late or self.steps >= self.limit

    @contextmanager
    def share(self, part: float) -> Iterator[None]:
        """Within the block, only this part of what is left may be spent."""
        limit, deadline = self.limit, self.deadline
        self.limit = self.steps + part * (limit - self.steps)
        self.deadline = Deadline(time.monotonic() + part * deadline.remaining())
        yield
        self.limit, self.deadline = limit, deadline
