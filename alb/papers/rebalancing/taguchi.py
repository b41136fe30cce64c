"""The L16 studies for both objectives: Tables 4 to 15."""

from collections.abc import Mapping, Sequence
from statistics import fmean, median

from alb.papers.batches import execute_groups
from alb.papers.ledger import Ledger, Sheet
from alb.papers.rebalancing.alone import Alone
from alb.papers.rebalancing.arrays import LABELS, Array
from alb.papers.rebalancing.cases import METHOD, Subject
from alb.papers.rebalancing.plan import BUDGET, CHOSEN, FACTORS, WEIGHTINGS, Plan, front_of
from alb.stats.design import make_design
from alb.studies.document import Text
from alb.studies.lab import Lab
from alb.studies.tuning.blocks import main_effects_chart

STUDIES = ("fixed+multipop", "adaptive")
LEVEL_TABLES = tuple(map(str, range(4, 10)))
_MISSING = "the starting balances, the raw runs and the weights of the response"
_STAND_IN = (
    "Ours is for stand-in starting balances and a stand-in response: the shortfall from 1 of a run's best "
    "0.5 NSS / NSS* + 0.5 SX* / SX. Its scale is not the paper's, so compare only the order of the levels."
)

Studies = Mapping[str, Mapping[str, Array]]
"""By the weightings studied, and then by size."""


def run_studies(plan: Plan, lab: Lab, subjects: Sequence[Subject], alone: Mapping[Subject, Alone]) -> Studies:
    if not subjects:
        return {study: {} for study in STUDIES}
    design = make_design(plan.factors)
    groups = {
        (row, subject, weighting): plan.runs_on(
            subject.rebalancing, {**levels, **told, "weighting": weighting}, "L16"
        )
        for subject, told in ((subject, alone[subject].params) for subject in subjects)
        for row, levels in enumerate(design.settings())
        for weighting in WEIGHTINGS
    }
    found = execute_groups(lab, groups, "L16 for both objectives")
    fronts = {record.key: front_of(record) for group in found.values() for record in group}
    ideals = {
        subject: alone[subject].ideal(
            [fronts[run.key] for key in found if key[1] is subject for run in found[key]]
        )
        for subject in subjects
    }
    studies = {}
    for study in STUDIES:
        records = {
            (row, subject): [run for weighting in study.split("+") for run in found[row, subject, weighting]]
            for row, subject, _ in found
        }
        responses = {
            key: [ideals[key[1]].shortfall(fronts[run.key]) for run in records[key]] for key in records
        }
        studies[study] = Array.by_size(design, records, responses)
    return studies


def judge_level_means(ledger: Ledger, studies: Studies, absent: Mapping[str, str]) -> list[str]:
    """Tables 4 to 9. `absent` says why a size was not run. Returns the errata."""
    errata = []
    for number in LEVEL_TABLES:
        sheet = ledger[number]
        size, statistic = (sheet.printed.rows[0][column] for column in ("size", "statistic"))
        array = studies[STUDIES[0]].get(size)
        for row, contradiction in enumerate(_uneven_averages(sheet)):
            factor = sheet.printed.rows[row]["factor"]
            errata += [f"Table {number}, {factor}: {contradiction}"] if contradiction else []
            for level, column in enumerate(sheet.printed.results):
                ours = array.effects[statistic][FACTORS[factor]].means[level] if array else None
                note = "" if array else absent[size]
                sheet.rerun(row, column, ours, METHOD, note, missing=_MISSING, contradiction=contradiction)
        sheet.blocks += [Text(_STAND_IN, "caveat")] if array else []
        if array and statistic == "sn":
            name = f"main_effects_{size}"
            sheet.blocks.append(main_effects_chart(name, array.design, array.effects["sn"], LABELS["sn"]))
    return errata


def _uneven_averages(sheet: Sheet) -> list[str]:
    """In an orthogonal array, every factor's level means have the same average."""
    printed = sheet.printed
    rows = range(len(printed.rows))
    averages = [fmean(printed.value(row, column) for column in printed.results) for row in rows]
    rounding = max(printed.rounding(row, column) for row in rows for column in printed.results)
    usual = median(averages)
    return [
        f"The level means average {average:.3f} and the other factors' {usual:.3f}, "
        "but in an orthogonal array they are the same."
        if abs(average - usual) > 2 * rounding + 1e-12
        else ""
        for average in averages
    ]


def judge_chosen_levels(ledger: Ledger, plan: Plan, studies: Studies, absent: Mapping[str, str]) -> list[str]:
    """Tables 10 to 15. Returns the errata."""
    errata = []
    for number in CHOSEN:
        sheet = ledger[number]
        study, size = (sheet.printed.rows[0][column] for column in ("weighting", "size"))
        array = studies[study].get(size)
        for column in sheet.printed.results:
            factor = FACTORS.get(column, BUDGET)
            levels = [_as_printed(column, level) for level in plan.factors[factor]]
            contradiction = ""
            if (value := sheet.printed.value(0, column)) not in levels:
                contradiction = f"{column} = {value} is no level of the L16."
                errata.append(f"Table {number}: {contradiction}")
            ours = _as_printed(column, array.best[factor]) if array else None
            note = "Ours is the level with the highest S/N ratio." if array else absent[size]
            sheet.rerun(0, column, ours, METHOD, note, missing=_MISSING, contradiction=contradiction)
        if array and study != STUDIES[0]:
            sheet.blocks.append(array.table(f"levels_{study}_{size}", "sn", f"our {study} study"))
    return errata


def _as_printed(column: str, level: object) -> float:
    """A level as a number; of a pair such as (1.75n, 1.7n), the column's multiple of n."""
    part = level[column.startswith("NG")] if isinstance(level, list | tuple) else level
    return float(str(part).removesuffix("n") or 1)
