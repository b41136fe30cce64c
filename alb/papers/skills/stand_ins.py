"""Seeded lines that stand in for those of Table 8, which were never published."""

import random
from dataclasses import dataclass, replace
from statistics import fmean

from alb.lines.build import make_line
from alb.lines.generate import Recipe, generate_line
from alb.lines.instance import Instance
from alb.papers.paper import Printed
from alb.schema import Positive, Share
from alb.studies.jobs import derive_seed


@dataclass(frozen=True)
class StandIns:
    order_strength: Share
    paces: tuple[Positive, Positive, Positive]
    skipped: Share


def stand_in(recipe: StandIns, table: Printed, row: int, example: Instance, seed: int) -> Instance:
    """A line of the row's size, with about the work that the row implies, and the example's shares and costs."""
    tasks, cycle_time = int(table.value(row, "tasks")), table.value(row, "cycle_time")
    stations = fmean([table.value(row, "ns_worst"), table.value(row, "ns_best")])
    work = table.value(row, "wle_mean") / 100 * cycle_time * stations
    mean = work / tasks / fmean(recipe.paces) / (1 - recipe.skipped or 1)
    name = f"stand_in_{tasks}"
    draw = random.Random(seed := derive_seed(seed, name, 0))
    graph = generate_line(Recipe(tasks, recipe.order_strength, seed=seed))
    columns: dict[str, list[float] | list[str]] = {
        "side": ["LREE"[int(4 * draw.random())] for _ in graph.tasks]
    }
    for model in example.line.tables["models"].texts("model"):
        times = [mean * (0.3 + 1.4 * draw.random()) * (draw.random() >= recipe.skipped) for _ in graph.tasks]
        for skill, pace in enumerate(recipe.paces, 1):
            columns[f"{model}_skill{skill}"] = [round(min(time, cycle_time) * pace, 1) for time in times]
    arcs = [(graph.tasks[first], graph.tasks[second]) for first, second in graph.arcs]
    line = make_line(dict.fromkeys(graph.tasks), arcs, name=name, tables=None, **columns)
    return Instance(name, replace(line, tables=example.line.tables), "two_sided")
