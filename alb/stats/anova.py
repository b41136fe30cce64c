"""Analysis of variance, with each term's contribution and with pooling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from alb.stats.design import Design
from alb.stats.model import Values, fit


@dataclass(frozen=True)
class Source:
    """One line of the table. F and p are None where there is no error to test against."""

    df: int
    ss: float
    ms: float | None
    f: float | None
    p: float | None
    contribution: float
    """Its percentage of the total sum of squares."""


@dataclass(frozen=True)
class Anova:
    terms: Mapping[str, Source]
    error: Source
    total_df: int
    total_ss: float
    pooled: Sequence[str] = ()


def anova(design: Design, values: Values, pool: Sequence[str] = ()) -> Anova:
    """Sums of squares of type II, which in an orthogonal design are the classical ones.

    The terms in `pool` go into the error. A term that the design cannot tell from the others has no degree of
    freedom.
    """
    from scipy.special import fdtrc

    full = fit(design, values, pool)
    y = full.ols.model.endog
    rounding = 1e-24 * float(y @ y)

    def cleaned(squares: float) -> float:
        return float(squares) if squares > rounding else 0.0

    total = cleaned(full.ols.centered_tss)
    error_df, error_ss = full.error_df, cleaned(full.ols.ssr) if full.error_df else 0.0

    def source(df: int, ss: float, tested: bool) -> Source:
        f = ss / df / (error_ss / error_df) if tested and df and error_ss else None
        p = None if f is None else float(fdtrc(df, error_df, f))
        return Source(df, ss, ss / df if df else None, f, p, 100 * ss / total if total else 0.0)

    terms = {}
    for term in full.terms:
        above = [other for other in full.terms if set(design.terms[term]) < set(design.terms[other])]
        wide = fit(design, values, [*pool, *above]) if above else full
        narrow = fit(design, values, [*pool, *above, term])
        gained = wide.ols.fittedvalues - narrow.ols.fittedvalues
        terms[term] = source(narrow.error_df - wide.error_df, cleaned(gained @ gained), tested=True)
    return Anova(terms, source(error_df, error_ss, tested=False), len(y) - 1, total, tuple(pool))


def weakest(design: Design, table: Anova) -> list[str]:
    """The terms to pool: those of the smallest mean squares, until the error has a third of the freedom.

    The strongest term stays, and so does a factor whose interaction stays.
    """
    kept = sorted(table.terms, key=lambda term: table.terms[term].ms or 0.0)
    pooled: list[str] = []
    while len(kept) > 1 and 3 * (table.error.df + sum(table.terms[t].df for t in pooled)) < table.total_df:
        parts = {term: set(design.terms[term]) for term in kept}
        free = [term for term in kept[:-1] if not any(parts[term] < other for other in parts.values())]
        if not free:
            break
        pooled.append(free[0])
        kept.remove(free[0])
    return pooled
