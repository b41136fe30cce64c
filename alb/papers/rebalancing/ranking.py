"""Whether Table 17's ranking of the three weightings holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from alb.errors import listed
from alb.papers.ledger import Ledger
from alb.papers.rebalancing.cases import METHOD
from alb.papers.rebalancing.fronts import MEASURES, PRINTED_MEASURES, Trial
from alb.papers.rebalancing.plan import WEIGHTINGS
from alb.stats.ranks import block_ranks, friedman
from alb.studies.document import Table

NAMES = dict(zip(MEASURES, ("spacing", "MID", "RAS", "size", "hypervolume", "IGD+"), strict=True))
_LARGER = ("size", "hypervolume")


@dataclass(frozen=True)
class Ranking:
    measure: str
    values: Sequence[Sequence[float]]
    """For each instance on which all three weightings have the measure, their values."""

    @property
    def means(self) -> list[float]:
        return list(map(fmean, zip(*self.values, strict=True)))

    @property
    def ranks(self) -> list[float]:
        sign = -1 if self.measure in _LARGER else 1
        return block_ranks([[sign * mean for mean in self.means]])[0].tolist()

    @property
    def p(self) -> float:
        """Friedman's test, with the instances as blocks."""
        return friedman(self.values).tie_corrected.p if len(self.values) > 1 else math.nan

    def row(self, source: str) -> list[str | float]:
        order = ", ".join(f"{rank:g}" for rank in self.ranks)
        return [NAMES[self.measure], source, len(self.values), *self.means, order, self.p]


def judge_ranking(ledger: Ledger, trials: Sequence[Trial], absent: str) -> list[str]:
    """Table 17, from the printed Table 16 and from ours. Returns sentences on what holds."""
    sheet, source = ledger["17"], ledger["16"].printed
    printed = {
        measure: Ranking(
            measure, list(zip(*(source.values(f"{name}_{measure}") for name in WEIGHTINGS), strict=True))
        )
        for measure in PRINTED_MEASURES
    }
    ours = {}
    for measure in MEASURES:
        values = ([trial.means[name][measure] for name in WEIGHTINGS] for trial in trials)
        if defined := [row for row in values if all(map(math.isfinite, row))]:
            ours[measure] = Ranking(measure, defined)
    claimed = {row["measure"]: [float(row[name]) for name in WEIGHTINGS] for row in sheet.printed.rows}
    for row, measure in enumerate(claimed):
        for at, weighting in enumerate(WEIGHTINGS):
            sheet.recomputed(
                row, weighting, printed[measure].ranks[at], "From the means of Table 16's columns."
            )
            rank, note = (ours[measure].ranks[at], "") if measure in ours else (None, absent)
            sheet.rerun(row, weighting, rank, METHOD, note, missing="the starting balances")
    rows = [
        rankings[measure].row(name)
        for measure in MEASURES
        for name, rankings in (("printed", printed), ("ours", ours))
        if measure in rankings
    ]
    caption = "Means over the instances on which all three weightings have the measure, and Friedman's test."
    columns = ["Measure", "Source", "Instances", *WEIGHTINGS, "Ranks", "p"]
    sheet.blocks.append(Table("ranking", caption, columns, rows))
    follows = all(printed[measure].ranks == ranks for measure, ranks in claimed.items())
    sentences = [
        f"Table 17 {'follows' if follows else 'does not follow'} from the means of the printed Table 16."
    ]
    if tested := [measure for measure in claimed if measure in ours]:
        held = [measure for measure in tested if ours[measure].ranks == claimed[measure]]
        sentences.append(_sentence(held, tested, [measure for measure in ours if ours[measure].p < 0.05]))
    return sentences


def _sentence(held: Sequence[str], tested: Sequence[str], significant: Sequence[str]) -> str:
    def names(measures: Sequence[str]) -> str:
        return listed(NAMES[measure] for measure in measures) or "no measure"

    failed = [measure for measure in tested if measure not in held]
    parts = [
        f"{verb} for {names(group)}" for verb, group in (("does not hold", failed), ("holds", held)) if group
    ]
    return (
        f"On stand-in starting balances, Table 17's ranking {', and '.join(parts)}. "
        f"The weightings differ significantly (Friedman, 5%) in {names(significant)}."
    )
