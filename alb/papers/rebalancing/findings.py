"""Runs the paper's stages in turn, and says what they found."""

from collections import Counter
from collections.abc import Mapping, Sequence

from alb.errors import listed
from alb.papers.ledger import BestLine, Findings, Ledger, Sheet
from alb.papers.paper import Paper
from alb.papers.rebalancing import taguchi
from alb.papers.rebalancing.alone import smoothness_studies, solve_alone
from alb.papers.rebalancing.arrays import Array
from alb.papers.rebalancing.cases import METHOD, load_graphs, mark_absent, subjects_of
from alb.papers.rebalancing.fronts import Trial, defined_mean, judge_fronts, run_trials
from alb.papers.rebalancing.optima import Best, best_front, judge_cycles, judge_smoothness, run_best
from alb.papers.rebalancing.plan import WEIGHTINGS, Plan
from alb.papers.rebalancing.ranking import judge_ranking
from alb.studies.document import Block, Section, Table, Text
from alb.studies.figures import Chart
from alb.studies.lab import Lab
from alb.studies.tuning.levels import level_text


def reproduce(paper: Paper, lab: Lab) -> Findings:
    plan, ledger = paper.study(Plan), Ledger(paper)
    lines, absent = load_graphs(paper, plan.sizes)
    tuned, tested = subjects_of(paper, "1", lines), subjects_of(paper, "16", lines)
    # One worker compiles `auto` while the others do the L9, rather than each compiling it for itself.
    l9 = smoothness_studies(plan, lab, tuned, beside=[best_front(plan, subject) for subject in tested[-1:]])
    best = run_best(plan, lab, tuned, tested)
    counts = dict.fromkeys(tuned, plan.runs) | dict.fromkeys(tested, max(plan.runs, plan.smoothness_runs))
    alone = solve_alone(paper, plan, lab, counts, l9)
    l16 = taguchi.run_studies(plan, lab, tuned, alone)
    trials = run_trials(paper, plan, lab, alone, best.front)

    by_size = {row["size"]: absent[row["graph"]] for row in paper.tables["1"].rows if row["graph"] in absent}
    errata = [
        *judge_cycles(ledger["1"], tuned, best),
        *taguchi.judge_level_means(ledger, l16, by_size),
        *taguchi.judge_chosen_levels(ledger, plan, l16, by_size),
        *judge_cycles(ledger["16"], tested, best),
    ]
    for trial in trials:
        judge_smoothness(ledger["16"], trial.subject, trial.alone, best)
        errata += judge_fronts(ledger["16"], trial)
    for table in ("1", "16"):
        mark_absent(ledger[table], absent)
    reason = next(iter(absent.values()), "")
    summary = [
        *([f"The cells of {listed(absent)} were not rerun. {reason}"] if absent else []),
        *(_headlines(ledger["16"], trials) if trials else []),
        *judge_ranking(ledger, trials, reason),
        "The starting balances and the raw Taguchi runs were never published, so NSS*, the front measures and "
        "Tables 4 to 15 can only be rerun on stand-ins.",
    ]
    rows = [
        *best.rows(ledger["16"]),
        *(row for size, array in l9.items() for row in array.rows(f"L9 {size}")),
        *(runs.row(f"Table {subject.table}, {subject.label}") for subject, runs in alone.items()),
        *(
            row
            for study in l16
            for size, array in l16[study].items()
            for row in array.rows(f"L16 {study} {size}")
        ),
        *(row for trial in trials for row in trial.rows(ledger["16"])),
    ]
    sections = [
        *([_fronts(ledger["16"], trials)] if trials else []),
        *([_smoothness_alone(l9)] if l9 else []),
    ]
    return Findings(ledger, summary, errata, _best_lines(ledger["16"], best), sections, rows)


def _headlines(sheet: Sheet, trials: Sequence[Trial]) -> list[str]:
    def tally(solver: str) -> str:
        counts = Counter[str](
            cell.verdict for cell in sheet.cells if cell.column == "sx_star" and cell.solver == solver
        )
        phrases = {"better": "betters it", "matches": "matches it", "worse": "is worse"}
        return listed(
            f"{phrase} on {counts[verdict]}" for verdict, phrase in phrases.items() if counts[verdict]
        )

    shares = {
        name: defined_mean(trial.means[name]["hypervolume"] for trial in trials)
        for name in (*WEIGHTINGS, "auto")
    }
    return [
        f"SX* compares directly on {len(trials)} instances: the paper's method {tally(METHOD)}; auto {tally('auto')}.",
        "Of the hypervolume of all the fronts together, a run reaches on average "
        f"{listed(f'{share:.0%} ({name})' for name, share in shares.items())}.",
    ]


def _best_lines(sheet: Sheet, best: Best) -> list[BestLine]:
    return [
        BestLine(
            f"{subject.printed.graph}, {subject.printed.stations} stations",
            f"smoothness {sheet.printed.rows[subject.row]['sx_star']}",
            f"smoothness {record.measures['smoothness']:.3f}{', proved' if record.status == 'optimal' else ''}",
        )
        for subject, record in best.smoothness.items()
    ]


def _fronts(sheet: Sheet, trials: Sequence[Trial]) -> Section:
    blocks: list[Block] = [
        Text(
            "The paper prints no front, so these are its method's, rerun on the stand-in starting balances. "
            "Each weighting's runs are joined. Lower and further right is better. "
            "A weighting without points never met the cycle time."
        )
    ]
    for size in dict.fromkeys(trial.subject.printed.size for trial in trials):
        chosen = [trial for trial in trials if trial.subject.printed.size == size]
        panels = [trial.panel(sheet.printed.value(trial.subject.row, "sx_star")) for trial in chosen]
        blocks.append(
            Chart(f"fronts_{size}", f"The three weightings against auto, on the {size} lines.", panels)
        )
    shown = [(measure, name) for measure in ("hypervolume", "igd_plus") for name in (*WEIGHTINGS, "auto")]
    columns = [f"{'HV' if measure == 'hypervolume' else 'IGD+'} {name}" for measure, name in shown]
    rows = [
        [trial.subject.label, *(trial.means[name][measure] for measure, name in shown)] for trial in trials
    ]
    caption = (
        "Means over the runs. HV is the share of the hypervolume of all an instance's fronts together (larger is "
        "better), and IGD+ the distance from them (smaller is better; runs that found no balance are left out)."
    )
    blocks.append(Table("front_quality", caption, ["Instance", *columns], rows))  # type: ignore[arg-type]
    return Section("The paper's fronts against our best", blocks)


def _smoothness_alone(studies: Mapping[str, Array]) -> Section:
    blocks: list[Block] = [Text("The paper prints no result of this study. We seek SX* at our best levels.")]
    for size, array in studies.items():
        levels = listed(f"{factor} = {level_text(level)}" for factor, level in array.best.items())
        blocks += [array.table(f"levels_smoothness_{size}", "sn", f"{size} lines"), Text(f"Best: {levels}.")]
    return Section("The L9 study for SX alone", blocks)
