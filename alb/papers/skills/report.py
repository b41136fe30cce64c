"""The sentences, sections and tracked rows of the skills paper."""

from statistics import fmean

from alb.errors import listed
from alb.papers.ledger import BestLine, Ledger, Sheet
from alb.papers.paper import Printed
from alb.papers.skills.experiment import ANNEALER, NEIGHBOURHOODS, TIMINGS, Runs, Sample, Study
from alb.papers.skills.run_tables import triple
from alb.studies.document import Section, Text
from alb.studies.drawings import balance_blocks
from alb.studies.study import Row
from alb.studies.tuning.levels import level_text

_MEANS = ("e", "wsi", "hc", "wle")


def _mean(sample: Sample, measure: str = "e") -> float:
    return fmean(run.values[measure] for run in sample)


def _tuning_sentence(study: Study, runs: Runs) -> str:
    levels = listed(
        f"{name} {level_text(level)}" for name, level in study.design.levels(runs.analysis.best).items()
    )
    ours, theirs = runs.confirmation["our"], runs.confirmation["paper"]
    moves = [fmean(run.record.output["evaluations"] for run in sample) for sample in (ours, theirs)]
    return (
        f"Our L9 study, on P9 and the stand-ins, chooses {levels}. On fresh seeds these give a mean E of "
        f"{_mean(ours):.3f} in {moves[0]:,.0f} evaluations, and the paper's levels "
        f"{_mean(theirs):.3f} in {moves[1]:,.0f}."
    )


def chosen_levels(sheet: Sheet, study: Study, runs: Runs) -> None:
    best = study.design.levels(runs.analysis.best)
    for row in range(len(sheet.printed.rows)):
        sheet.rerun(
            row, "level", best[sheet.printed.label(row)], ANNEALER, missing="the Taguchi runs and their lines"
        )
    sheet.blocks += [Text(_tuning_sentence(study, runs)), *runs.analysis.blocks("l9", "E", "S/N ratio of E")]


def summary(ledger: Ledger, study: Study, runs: Runs) -> list[str]:
    def held(timing: str) -> str:
        cells = [c for table in "57" for c in ledger[table].cells if c.solver == f"{ANNEALER} ({timing})"]
        cells = [cell for cell in cells if cell.column != "seconds"]
        return f"{sum(cell.verdict == 'matches' for cell in cells)} of {len(cells)}"

    energies = {
        moves: _mean([run for key, sample in runs.annealed.items() if key[2] == moves for run in sample])
        for moves in NEIGHBOURHOODS
    }
    proved = sum(run.record.status == "optimal" for run in runs.exact.values())
    wrong = {cell.row for cell in ledger["6"].cells if cell.verdict == "erratum"}
    return [
        f"The annealer matches {held('load')} printed values of Tables 5 and 7 when waits across the line are "
        f"ignored, and {held('schedule')} when they count, as the paper says they do.",
        f"The exact solver proves {proved} of the {len(runs.exact)} optima of P9. With waits, {len(wrong)} of the "
        f"{len(ledger['6'].printed.rows)} lines that Table 6 calls optimal are impossible.",
        "The paper finds the mixed neighbourhood best; over all our runs on P9 the mean E is "
        f"{listed(f'{energy:.3f} ({moves})' for moves, energy in energies.items())}.",
        "The lines of Table 8 and the Taguchi runs were never published, so we ran them on generated stand-ins.",
        _tuning_sentence(study, runs),
    ]


def best_lines(table: Printed, runs: Runs) -> list[BestLine]:
    return [
        BestLine(
            f"P9 at cycle time {cycle_time} (mated stations / stations / cost)",
            triple([table.value(row, f"{measure}_best") for measure in ("nm", "ns", "hc")]),
            "{} with waits, {} without".format(*(triple(runs.exact[cycle_time, t].rank) for t in TIMINGS)),
        )
        for row, cycle_time in enumerate(table.values("cycle_time"))
    ]


def sections(study: Study, runs: Runs) -> list[Section]:
    cycle_time = study.instance.settings["cycle_time"]
    problem, result = (
        study.case(cycle_time, "schedule").problem,
        runs.exact[cycle_time, "schedule"].record.result,
    )
    about = f"The optimum at cycle time {cycle_time}, with waits"
    return [Section("Our line for the worked example", balance_blocks(problem, result, "optimum", about))]


def rows(ledger: Ledger, study: Study, runs: Runs) -> list[Row]:
    def row(
        name: str, params: dict[str, object], sample: Sample, published: dict[str, float], **more: float
    ) -> Row:
        means = {measure: _mean(sample, measure) for measure in sample[0].values}
        return Row(name, params, [run.record for run in sample], means | more, published, ["labour_cost"])

    def printed(table: str, cycle_time: float, measures: tuple[str, ...], suffix: str) -> dict[str, float]:
        found = ledger[table].printed
        places = [at for at, value in enumerate(found.values("cycle_time")) if value == cycle_time]
        return {measure: found.value(at, f"{measure}_{suffix}") for at in places for measure in measures}

    found = []
    for (cycle, timing), run in runs.exact.items():
        params = {"solver": "exact", "cycle_time": cycle, "timing": timing}
        found.append(
            row(
                f"exact, cycle {cycle}, {timing}",
                params,
                [run],
                printed("6", cycle, ("nm", "ns", "hc"), "exact"),
            )
        )
    for (cycle, timing, moves), sample in runs.annealed.items():
        params = {"solver": ANNEALER, "cycle_time": cycle, "timing": timing, "neighbourhood": moves}
        found.append(
            row(f"{moves}, cycle {cycle}, {timing}", params, sample, printed("7", cycle, _MEANS, moves))
        )
    for case, sample in zip(runs.stand_ins, runs.larger, strict=True):
        found.append(
            row(f"{case.instance.name}, cycle {case.settings['cycle_time']}", dict(case.settings), sample, {})
        )
    for at, (levels, sample) in enumerate(zip(study.design.settings(), runs.design, strict=True)):
        found.append(row(f"L9 row {at + 1}", levels, sample, {}, sn=runs.analysis.sn[at]))
    for who, sample in runs.confirmation.items():
        found.append(row(f"confirmation, {who} levels", {"levels": who}, sample, {}))
    return found
