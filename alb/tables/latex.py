"""Tables for LaTeX, in the style of booktabs."""

import re
from collections.abc import Sequence

from alb.tables.latex_text import FALLBACK, escape

_PAGE_LINES = 38
_WIDE_CELL = 40
_PAGE_CHARACTERS = 72
_SHRINK = r"\providecommand{\resizebox}[3]{#3}\resizebox{\linewidth}{!}{%"
_FIGURE = re.compile(r"[-+−±<>≤≥ ]*(\d[\d,]*(\.\d*)?|\.\d+|∞|inf)(e[-+−]?\d+)?( ?%)?|[-–—]?")


def latex_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "", label: str = ""
) -> str:
    """A table to `\\input`, which needs only the booktabs package.

    Columns of numbers align right, long texts wrap, a long table goes on over pages, and a wide one
    shrinks to the page where graphicx is loaded.
    """
    columns = [[row[at] for row in rows] for at in range(len(header))]
    numeric = [all(map(_FIGURE.fullmatch, column)) for column in columns]
    widths = [max(map(len, [name, *column])) for name, column in zip(header, columns, strict=True)]
    wraps = [width > _WIDE_CELL and not number for width, number in zip(widths, numeric, strict=True)]
    fixed = sum(2 + width * (not wrap) for width, wrap in zip(widths, wraps, strict=True))
    wrapped = max((_PAGE_CHARACTERS - fixed) // max(sum(wraps), 1), _WIDE_CELL * 3 // 4)
    paragraph = rf"p{{{wrapped / _PAGE_CHARACTERS:.2f}\linewidth}}"
    layout = "".join(paragraph if wrap else "lr"[number] for wrap, number in zip(wraps, numeric, strict=True))
    head = [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", _row(header, [False] * len(header)), r"\midrule"]
    lines = []
    for page, part in enumerate(_pages(rows, wrapped)):
        tabular = [*head, *(_row(row, numeric) for row in part), r"\bottomrule", r"\end{tabular}"]
        if fixed + wrapped * sum(wraps) > _PAGE_CHARACTERS:
            tabular = [_SHRINK, *tabular[:-1], tabular[-1] + "}"]
        lines += [r"\clearpage"] * (page > 0)
        lines += [
            r"\begin{table}[htbp]",
            r"\centering",
            *_caption(caption, label, page),
            *tabular,
            r"\end{table}",
        ]
    text = "\n".join(lines)
    return "% Needs \\usepackage{booktabs}\n" + (FALLBACK if r"\albtext" in text else "") + text + "\n"


def _pages(rows: Sequence[Sequence[str]], wrapped: int) -> list[list[Sequence[str]]]:
    pages: list[list[Sequence[str]]] = [[]]
    used = 0
    for row in rows:
        height = 1 + max((len(cell) // wrapped for cell in row if len(cell) > _WIDE_CELL), default=0)
        if used and used + height > _PAGE_LINES:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _caption(caption: str, label: str, page: int) -> list[str]:
    if not caption:
        return []
    if page:
        return [r"\addtocounter{table}{-1}\caption[]{(continued)}"]
    tag = re.sub(r"[^A-Za-z0-9_:.-]+", "-", label)
    return [rf"\caption{{{escape(caption)}}}" + (rf"\label{{tab:{tag}}}" if tag else "")]


def _row(cells: Sequence[str], numeric: Sequence[bool]) -> str:
    texts = [
        escape(cell.replace("-", "−") if number and len(cell) > 1 else cell)
        for cell, number in zip(cells, numeric, strict=True)
    ]
    # A rule or a line break would take a leading bracket or star for its own argument.
    return re.sub(r"^(?=[\[*(])", "{}", " & ".join(texts)) + r" \\"
