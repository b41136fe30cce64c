"""Draws task times with common random numbers: a task's draws are the same in every balance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alb.problems.decoder import Ints, Reals
from alb.problems.two_sided.settings import Settings
from alb.problems.two_sided.work import Work

CHECKER, SEARCH = 0, 1
"""The first entry of a stream. No search draws from the checker's."""

ROUNDING = 1 + 1e-12
"""A factor on the cycle time, so that drawn times of 0.1 and 0.2 fit a cycle of 0.3."""


@dataclass(frozen=True)
class Sampler:
    work: Work
    settings: Settings
    count: int
    stream: tuple[int, ...]

    def _generator(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.stream, spawn_key=key))

    @cached_property
    def models(self) -> Ints:
        """The model that each draw builds, by the shares of demand."""
        shares = np.array(self.work.charged_shares, float)
        return self._generator().choice(len(shares), self.count, p=shares)

    def times(self, task: int) -> Reals:
        """The task's charged times, by skill, model and draw.

        A distribution describes the first skill. Other skills, and models that share the distribution,
        keep the proportions of their planned times.
        """
        work = self.work
        planned = np.array(work.times[task], float)
        times = np.repeat(planned[:, :, None], self.count, axis=2)
        together = self.settings.summed_distributions
        if (shared := work.distributions.get("")) and (distribution := shared[task]):
            parts = planned if planned[0].any() else np.ones_like(planned)
            whole = parts[0].sum() if (work.summed if together is None else together) else parts[0].max()
            times = (parts / whole)[:, :, None] * distribution.draw(self._generator(task), self.count)
        for model, name in enumerate(work.models):
            if name and (own := work.distributions.get(name)) and (distribution := own[task]):
                pace = planned[:, model, None] / planned[0, model] if planned[0, model] else 1
                times[:, model] = pace * distribution.draw(self._generator(task, model), self.count)
        return times.sum(axis=1, keepdims=True) if work.summed else times

    def unit_times(self, task: int) -> Reals:
        """The task's times for the model that each draw builds, by skill and draw."""
        times = self.times(task)
        return times[:, 0] if times.shape[1] == 1 else times[:, self.models, np.arange(self.count)]
