"""Tables 3 to 5: the L9 study of the genetic algorithm."""

import math
from statistics import fmean

from alb.papers.ledger import Ledger, Sheet
from alb.papers.one_response import OneResponse
from alb.papers.stochastic.experiment import GENETIC, Runs, Study
from alb.studies.document import Text
from alb.studies.tuning.blocks import main_effects_chart

_GARBLED_ROW = 6


def design_tables(ledger: Ledger, study: Study, runs: Runs) -> list[str]:
    printed = OneResponse(study.design, [[value] for value in ledger["3"].printed.values("objective")])
    _level_means(ledger["4"], printed, runs.analysis)
    _chosen(ledger["5"], printed, runs.analysis)
    return _design(ledger["3"], study, runs.analysis, ledger["4"])


def _design(sheet: Sheet, study: Study, ours: OneResponse, means: Sheet) -> list[str]:
    errata = []
    agree = all(cell.verdict == "matches" for cell in means.cells if cell.basis == "recomputed")
    for row, levels in enumerate(study.design.settings()):
        for factor, level in levels.items():
            cell = sheet.recomputed(row, factor, level, decimals=2)
            if cell and cell.verdict == "erratum":
                needs = "the L9 array and Table 4 need" if agree else "the L9 array needs"
                errata.append(
                    f"Run {cell.row} of Table 3 prints the {factor} {cell.published}; {needs} {level}."
                )
        values = ours.values[row]
        note = "The printed value is garbled, and is read so." * (row == _GARBLED_ROW)
        sheet.rerun(
            row, "objective", fmean(values), GENETIC, note, goal="smaller", spread=(min(values), max(values))
        )
    text = (
        f"Ours is the mean of {study.replicates} runs. Each run's winner is scored by its mean objective over "
        f"{study.fitness_draws} fresh sets of task times. The paper does not say how many sets it drew."
    )
    sheet.blocks.append(Text(text))
    return errata


def _level_means(sheet: Sheet, printed: OneResponse, ours: OneResponse) -> None:
    whole = math.floor(printed.values[_GARBLED_ROW][0])
    doubt = 20 * math.log10((whole + 1) / whole) / 3  # A level's mean is of three runs.
    for factor, effect in printed.effects.items():
        for row, mean in enumerate(effect.means):
            garbled = printed.design.codes(factor)[_GARBLED_ROW] == row
            note = f"It rests on run {_GARBLED_ROW + 1}, whose decimals are garbled in print." * bool(garbled)
            sheet.recomputed(row, factor, mean, note, decimals=2, slack=doubt * garbled)
            sheet.rerun(row, factor, ours.effects[factor].means[row], GENETIC, goal="larger", decimals=2)
    sheet.blocks.append(
        main_effects_chart("printed_effects", printed.design, printed.effects, "printed S/N ratio")
    )
    sheet.blocks += ours.blocks("l9", "objective", "S/N ratio of our runs")


def _chosen(sheet: Sheet, printed: OneResponse, ours: OneResponse) -> None:
    for row in range(len(sheet.printed.rows)):
        factor = sheet.printed.label(row)
        levels = printed.design.factors[factor]
        note = f"Our levels differ by only {ours.effects[factor].delta:.3f} dB."
        for column, values in (("level", range(1, len(levels) + 1)), ("value", levels)):
            sheet.recomputed(row, column, values[printed.best[factor]], decimals=2)
            sheet.rerun(row, column, values[ours.best[factor]], GENETIC, note, decimals=2)
