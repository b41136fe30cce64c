"""What does not depend on the starting balance: the shortest cycle times, and SX*."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from alb.papers.batches import execute_groups
from alb.papers.ledger import Sheet
from alb.papers.rebalancing.alone import Alone
from alb.papers.rebalancing.cases import METHOD, Subject
from alb.papers.rebalancing.plan import STEPS, Plan
from alb.papers.verdicts import spread_of
from alb.problems.answer import Budget
from alb.studies.jobs import Record, derive_seed
from alb.studies.lab import Lab
from alb.studies.runs import Run
from alb.studies.study import Row


@dataclass(frozen=True)
class Best:
    """Our own solvers' runs."""

    cycle_time: Mapping[Subject, Record]
    smoothness: Mapping[Subject, Record]
    front: Mapping[Subject, Record]

    def rows(self, table: Sheet) -> list[Row]:
        rows = [Row("Shortest cycle times", {"solver": "exact"}, list(self.cycle_time.values()))]
        for subject, record in self.smoothness.items():
            published = {"smoothness": table.printed.value(subject.row, "sx_star")}
            rows.append(
                Row(f"{subject.label}: SX*", {"solver": "auto"}, [record], published=published, steps=STEPS)
            )
        rows.append(Row("Our best fronts", {"solver": "auto"}, list(self.front.values()), steps=STEPS))
        return [row for row in rows if row.records]


def best_front(plan: Plan, subject: Subject) -> Run:
    seed = derive_seed(plan.seed, subject.instance.name, 0)
    return Run(subject.rebalancing, "auto", budget=Budget(effort=plan.effort), seed=seed)


def run_best(plan: Plan, lab: Lab, tuned: Sequence[Subject], tested: Sequence[Subject]) -> Best:
    seeds = {subject: derive_seed(plan.seed, subject.instance.name, 0) for subject in (*tuned, *tested)}
    groups = {
        "cycle_time": [
            Run(subject.simple("cycle_time"), "exact", seed=seed) for subject, seed in seeds.items()
        ],
        "smoothness": [Run(subject.simple("smoothness"), "auto", seed=seeds[subject]) for subject in tested],
        "front": [best_front(plan, subject) for subject in tested],
    }
    cycles, smooth, fronts = execute_groups(lab, groups, "Our best lines").values()
    return Best(
        dict(zip(seeds, cycles, strict=True)),
        dict(zip(tested, smooth, strict=True)),
        dict(zip(tested, fronts, strict=True)),
    )


def judge_cycles(sheet: Sheet, subjects: Sequence[Subject], best: Best) -> list[str]:
    """The `best_cycle` column of Table 1 or 16, and any cycle time printed below it. Returns the errata."""
    errata = []
    for subject in subjects:
        result, row = best.cycle_time[subject].result, subject.row
        ours, bound = result.measures["cycle_time"], result.bound["cycle_time"]
        work = f"The total time is {sum(subject.instance.line.times)}."
        for column in ("best_cycle", "printed_a", "printed_b"):
            if column in sheet.printed.columns:
                if short := (printed := sheet.printed.value(row, column)) < bound:
                    errata.append(
                        f"Table {sheet.printed.number}, {subject.label}: a cycle time of {printed} is printed, "
                        f"but {bound} is the least possible."
                    )
                if short or column == "best_cycle":
                    sheet.rerun(
                        row, column, ours, "exact", work if short else "", goal="smaller", bound=bound
                    )
    return errata


def judge_smoothness(sheet: Sheet, subject: Subject, alone: Alone, best: Best) -> None:
    """`sx_star` by the paper's method, and by `auto`."""
    result = best.smoothness[subject].result
    bound = result.bound["smoothness"]
    note = "Proved." if result.status == "optimal" else f"No balance betters {bound:.3f}."
    spread, sample = spread_of(alone.smoothness, alone.runs, min), f"The best of {alone.runs} runs."
    place = subject.row, "sx_star"
    sheet.rerun(*place, alone.sx_star, METHOD, sample, goal="smaller", decimals=2, spread=spread, bound=bound)
    sheet.rerun(*place, result.measures["smoothness"], "auto", note, goal="smaller", decimals=2, bound=bound)
