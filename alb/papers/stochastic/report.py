"""The sentences, sections and tracked rows of the random-times paper."""

from collections.abc import Mapping
from statistics import fmean

from alb.papers.ledger import BestLine, Ledger
from alb.papers.stochastic.experiment import GENETIC, PRINTED_LINES, Runs, Study, fitness
from alb.papers.stochastic.line_tables import MEASURES
from alb.studies.document import Block, Section, Table, Text, Value
from alb.studies.drawings import gantt_chart, precedence_graph, stations_table
from alb.studies.study import Row

_RECONSTRUCTED = (
    "The precedence graph is reconstructed from the paper's text, as our copy lacks its figure. "
    "The chances and the optimum hold for this graph only."
)


def _titles(study: Study) -> dict[str, str]:
    return {
        "current": "The line as it was (Table 6)",
        "greedy": "The paper's greedy line (Table 7)",
        "ga": "The paper's recommended line (Table 8)",
        "optimum": "Our line with the best objective",
        "safe": f"Our best line with a chance of at least {study.chance:g}",
    }


def _line(measures: Mapping[str, float]) -> str:
    return (
        f"{measures['mated_stations']} mated stations, {measures['stations']} stations, "
        f"f = {measures['weighted_sum']:.3f}, chance {measures['chance']:.3f}"
    )


def _ours(runs: Runs, name: str) -> str:
    if name not in runs.scored:
        return "none found"
    return _line(runs.scored[name].measures) + ", proved best" * (runs.solved[name].status == "optimal")


def _caveat(runs: Runs) -> str:
    measures = runs.scored["ga"].measures
    return (
        f"Under the paper's own distributions, its recommended line ends a cycle on time with a chance of "
        f"{measures['chance']:.3f} (95% interval {measures['chance_low']:.3f} to {measures['chance_high']:.3f}), so "
        f"it overruns about one cycle in {1 / max(1e-9, 1 - measures['chance']):.0f}."
    )


def summary(ledger: Ledger, study: Study, runs: Runs) -> list[str]:
    recomputed = [cell.verdict for cell in ledger.cells if cell.basis == "recomputed"]
    winners = [record.result.stations for record in runs.confirmation["paper"]]
    ours, printed = list(map(fmean, runs.analysis.values)), ledger["3"].printed.values("objective")
    return [
        f"{recomputed.count('matches')} of the {len(recomputed)} values that the paper's own data determine hold. "
        f"At the paper's levels, {winners.count(runs.scored['ga'].result.stations)} of our {len(winners)} runs of "
        f"its genetic algorithm give the line of Table 8 (f = {runs.scored['ga'].measures['weighted_sum']:.3f}).",
        f"In our L9 study the simulated objective runs from {min(ours):.2f} to {max(ours):.2f}, against the "
        f"paper's {min(printed):.2f} to {max(printed):.2f}.",
        _caveat(runs),
        f"The line with the best objective: {_ours(runs, 'optimum')}.",
        f"The best line with a chance of at least {study.chance:g}: {_ours(runs, 'safe')}.",
        _RECONSTRUCTED,
    ]


def chance_blocks(study: Study, runs: Runs) -> list[Block]:
    keys = [*MEASURES.values(), "chance", "chance_low", "chance_high"]
    rows: list[list[Value]] = [
        [_titles(study)[name], *(record.measures[key] for key in keys)]
        for name, record in runs.scored.items()
    ]
    columns = ["Line", "NM", "NS", "WLE", "WSI", "f", "Chance", "Low", "High"]
    caption = (
        f"The chance that a cycle ends on time, with its 95% interval, from {study.scoring_draws:,} draws."
    )
    arcs = [" → ".join(arc) for arc in (study.doubtful_arc, study.other_arcs[0])]
    others = ", ".join(f"{name} {record.measures['chance']:.3f}" for name, record in runs.other_graph.items())
    doubt = f"The arc {arcs[0]} is inferred. With {arcs[1]} in its place, the printed lines' chances are: {others}."
    return [
        Text(_caveat(runs), "caveat"),
        Table("chances", caption, columns, rows),
        Text(f"{_RECONSTRUCTED} {doubt}", "caveat"),
    ]


def best_lines(study: Study, runs: Runs) -> list[BestLine]:
    theirs = _line(runs.scored["ga"].measures)
    cases = {"optimum": "the best objective", "safe": f"a chance of at least {study.chance:g}"}
    return [
        BestLine(f"Trousers (reconstructed graph), {case}", theirs, _ours(runs, name))
        for name, case in cases.items()
    ]


def sections(study: Study, runs: Runs) -> list[Section]:
    problem, found = study.case().problem, []
    for name in (name for name in ("ga", "optimum", "safe") if name in runs.scored):
        result, title = runs.scored[name].result, _titles(study)[name]
        caption = f"{title}: a cycle that builds one unit of each model, on the reconstructed graph."
        blocks: list[Block] = [stations_table(result, name), gantt_chart(problem, result, name, caption)]
        if name == "safe":
            each = study.case(mixing="per_model").problem
            graph = "The reconstructed precedence graph, coloured by this line's mated stations."
            blocks.append(
                gantt_chart(each, result, "safe_models", "The same line, with each model on its own.")
            )
            blocks.append(precedence_graph(problem.line, result.stations, name, graph))
        found.append(Section(title, blocks))
    return found


def rows(ledger: Ledger, study: Study, runs: Runs) -> list[Row]:
    table, found = ledger["9"].printed, []
    published = {
        table.label(row): {measure: table.value(row, column) for column, measure in MEASURES.items()}
        for row in range(len(table.rows))
    }
    for row, (levels, records) in enumerate(zip(study.design.settings(), runs.design, strict=True)):
        metrics = {"objective": fmean(runs.analysis.values[row]), "sn": runs.analysis.sn[row]}
        theirs = {"objective": ledger["3"].printed.value(row, "objective")}
        found.append(Row(f"L9 row {row + 1}", levels, records, metrics, theirs))
    for who, records in runs.confirmation.items():
        metrics = {"objective": fmean(fitness(records))}
        params = {"solver": GENETIC, **records[0].about["params"]}
        found.append(Row(f"confirmation, {who} levels", params, records, metrics, published["ga"]))
    for name in ("greedy", "optimum", "safe"):
        record = runs.solved[name]
        theirs = published.get(name, published["ga"])
        found.append(Row(f"{name} line", {"solver": record.about["solver"]}, [record], {}, theirs))
    for name, record in runs.scored.items():
        found.append(Row(f"simulation, {name} line", {"line": name}, [record], {}, published.get(name, {})))
    found += [
        Row(f"other graph, {name} line", {"line": name}, [runs.other_graph[name]]) for name in PRINTED_LINES
    ]
    return found
