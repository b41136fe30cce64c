"""Tables 7, 8 and 9: the design's losses, the level means, and the prediction."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from alb.errors import listed
from alb.papers.ledger import Sheet
from alb.papers.multi_manned.experiment import Analysis, Runs, Study, loss
from alb.papers.multi_manned.line_tables import in_words
from alb.problems.problem import Goal
from alb.stats.anova import anova
from alb.stats.effects import Effect, predict
from alb.studies.document import Table, Value
from alb.studies.drawings import words
from alb.studies.tuning.blocks import anova_table, main_effects_chart, runs_table

_F_ROUNDING = 0.005 / 5.99
"""The relative error of the paper's F(1, 6), which it rounds to 5.99."""


def losses(sheet: Sheet, study: Study, printed: Analysis, runs: Runs) -> list[str]:
    """Table 7. Returns the errata."""
    errata = []
    for row, levels in enumerate(study.design.settings()):
        for factor, level in levels.items():
            sheet.recomputed(row, factor, level, f"From the {study.design.array}." * (row == 0))
        for column, values in printed.columns.items():
            goal: Goal | None = "smaller" if column.startswith("loss") else None
            cell = sheet.recomputed(row, column, values[row], decimals=6)
            if cell and cell.verdict == "erratum":
                errata.append(f"Table 7, run {row + 1}, prints {cell.published} as {column}. {cell.note}")
            for reading in runs.readings:
                ours = reading.analysis.columns[column][row]
                sheet.rerun(row, column, ours, reading.solver, goal=goal, decimals=6)
        for name, goal in study.goals.items():
            record = runs.exact_design[row]
            note = "" if record.status == "optimal" else "The best found, not proved."
            sheet.rerun(
                row,
                f"loss_{name}",
                loss(record.measures[name], goal),
                "exact",
                note,
                goal="smaller",
            )
    counts = {"The paper": [in_words(printed.run(row)) for row in range(len(runs.exact_design))]}
    counts |= {words(r.name): [in_words(record.measures) for record in r.design] for r in runs.readings}
    counts["Exact"] = [f"{in_words(record.measures)} ({record.status})" for record in runs.exact_design]
    sheet.blocks.append(runs_table("design_runs", study.design, counts, "The lines behind those losses."))
    return errata


def level_means(sheet: Sheet, study: Study, printed: Analysis, runs: Runs) -> None:
    """Table 8, with the main effects."""

    def cells(effect: Effect) -> dict[str, float]:
        means = {f"level{level}": mean for level, mean in enumerate(effect.means, 1)}
        return means | {"delta": effect.delta, "percent": effect.percent}

    for row, factor in enumerate(study.factors):
        for column, value in cells(printed.effects[factor]).items():
            sheet.recomputed(row, column, value)
        for reading in runs.readings:
            for column, value in cells(reading.analysis.effects[factor]).items():
                sheet.rerun(row, column, value, reading.solver)
    analyses = {"The paper": printed} | {words(r.name): r.analysis for r in runs.readings}
    charts = {
        name: main_effects_chart("main_effects", study.design, analysis.effects, "multi-response S/N ratio")
        for name, analysis in analyses.items()
    }
    chart = charts["The paper"]
    panels = [
        replace(panel, series=[replace(c.panels[at].series[0], label=name) for name, c in charts.items()])
        for at, panel in enumerate(chart.panels)
    ]
    caption = "Main effects. Larger is better, and the horizontal line is the paper's grand mean."
    sheet.blocks.append(replace(chart, caption=caption, panels=panels))


def predictions(sheet: Sheet, study: Study, printed: Analysis, runs: Runs) -> list[str]:
    """Table 9, with the analyses of variance and our confirmation runs. Returns the errata."""
    mix_up = _levels_used(sheet, study, printed)
    confirmations: list[list[Value]] = []
    right = []
    for row, response in enumerate(study.goals):
        interval = _interval(study, printed, response, printed.best)
        slack = interval["half_width"] * _F_ROUNDING / 2
        right.append(interval["predicted"])
        for column, value in interval.items():
            note = "The paper rounds F to 5.99." if column == "half_width" else mix_up
            sheet.recomputed(row, column, value, note, slack=slack)
        for reading in runs.readings:
            ours = _interval(study, reading.analysis, response, reading.analysis.best)
            for column, value in ours.items():
                sheet.rerun(row, column, value, reading.solver, "At this reading's best levels.")
            seen, levels = reading.confirmation.measures[response], study.design.levels(reading.analysis.best)
            held = "yes" if ours["low"] <= seen <= ours["high"] else "no"
            where = ", ".join(f"{factor} {level}" for factor, level in levels.items())
            confirmations.append(
                [reading.name, where, response, ours["predicted"], ours["half_width"], seen, held]
            )
        table = anova(study.design, printed.responses[response])
        sheet.blocks.append(anova_table(f"anova_{response}", table, f"paper's {response}"))
    columns = ["Reading", "Best levels", "Response", "Predicted", "Half-width", "Confirmed", "Within"]
    sheet.blocks.append(
        Table("confirmation", "Our confirmation runs.", columns, sorted(confirmations, key=str))
    )
    if not mix_up:
        return []
    published = listed(f"{value:.5g}" for value in sheet.printed.values("predicted"))
    return [f"Table 9 prints {published} in place of {listed(f'{value:.5g}' for value in right)}. {mix_up}"]


def _interval(study: Study, analysis: Analysis, response: str, at: Mapping[str, int]) -> dict[str, float]:
    prediction = predict(study.design, analysis.responses[response], at)
    value, half = prediction.value, prediction.half_width() or 0
    return {"predicted": value, "half_width": half, "low": value - half, "high": value + half}


def _levels_used(sheet: Sheet, study: Study, printed: Analysis) -> str:
    """If the printed predictions are those of another level of one factor, a sentence that names it."""
    published = dict(zip(study.goals, sheet.printed.values("predicted"), strict=True))
    for factor, level in product(study.factors, range(max(map(len, study.factors.values())))):
        at = {**printed.best, factor: level}
        if at != printed.best and all(
            abs(predict(study.design, printed.responses[response], at).value - value) <= 1e-3
            for response, value in published.items()
        ):
            return f"The paper predicts with level {level + 1} of {factor}, where it chose {printed.best[factor] + 1}."
    return ""
