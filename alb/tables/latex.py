"""Tables for LaTeX, in the style of booktabs."""

import re
from collections.abc import Sequence

from alb.tables.latex_text import FALLBACK, escape

_LONG_ROWS = 40
_WIDE_CELL = 40
_PAGE_CHARACTERS = 72
_FIGURE = re.compile(r"[-+−±<>≤≥ ]*(\d[\d,]*(\.\d*)?|\.\d+|∞|inf)(e[-+−]?\d+)?( ?%)?|[-–—]?")


def latex_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "", label: str = ""
) -> str:
    """A table to `\\input`. Its first line names the packages that it needs.

    Columns of numbers align right, long texts wrap, and a long table runs over pages.
    """
    columns = [[str(row[at]) for row in rows] for at in range(len(header))]
    numeric = [all(map(_FIGURE.fullmatch, column)) for column in columns]
    head = _row(header, [False] * len(header))
    body = [_row(row, numeric) for row in rows]
    layout = "".join(_alignments(header, columns, numeric))
    tag = re.sub(r"[^A-Za-z0-9_:.-]+", "-", label)
    title = (rf"\caption{{{escape(caption)}}}" + (rf"\label{{tab:{tag}}}" if tag else "")) if caption else ""
    top = [r"\toprule", head, r"\midrule"]
    if len(rows) > _LONG_ROWS:
        packages = "booktabs,longtable"
        first = [title + r" \\", *top, r"\endfirsthead"] if title else []
        lines = [
            rf"\begin{{longtable}}{{{layout}}}",
            *first,
            *top,
            r"\endhead",
            *body,
            r"\bottomrule",
            r"\end{longtable}",
        ]
    else:
        packages = "booktabs"
        tabular = [rf"\begin{{tabular}}{{{layout}}}", *top, *body, r"\bottomrule", r"\end{tabular}"]
        lines = [r"\begin{table}[htbp]", r"\centering", title, *tabular, r"\end{table}"]
    text = "\n".join(filter(None, lines))
    return f"% Needs \\usepackage{{{packages}}}\n" + (FALLBACK if r"\albtext" in text else "") + text + "\n"


def _row(cells: Sequence[str], numeric: Sequence[bool]) -> str:
    texts = [
        escape(str(cell).replace("-", "−") if number and len(str(cell)) > 1 else str(cell))
        for cell, number in zip(cells, numeric, strict=True)
    ]
    # A rule or a line break would take a leading bracket or star for its own argument.
    return re.sub(r"^(?=[\[*(])", "{}", " & ".join(texts)) + r" \\"


def _alignments(
    header: Sequence[str], columns: Sequence[Sequence[str]], numeric: Sequence[bool]
) -> list[str]:
    widths = [max(map(len, [str(name), *column])) for name, column in zip(header, columns, strict=True)]
    wide = [width > _WIDE_CELL and not number for width, number in zip(widths, numeric, strict=True)]
    left = _PAGE_CHARACTERS - sum(2 + width * (not wraps) for width, wraps in zip(widths, wide, strict=True))
    share = max(left / _PAGE_CHARACTERS / max(sum(wide), 1), 0.25)
    return [
        rf"p{{{share:.2f}\linewidth}}" if wraps else "r" if number else "l"
        for wraps, number in zip(wide, numeric, strict=True)
    ]
