"""Box plots, heat maps and critical-difference diagrams."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from alb.reports.plots import look
from alb.reports.rounding import column_texts
from alb.studies.figures import Boxes, HeatMap, Ranks


def draw_boxes(boxes: Boxes) -> Canvas:
    """Lying boxes, so that long names stay level. A diamond marks the mean."""
    canvas = look.new_canvas(look.WIDTH, 0.8 + 0.32 * len(boxes.labels))
    axes = canvas.add_subplot()
    samples = [[value for value in sample if value is not None] for sample in boxes.samples]
    parts = axes.boxplot(
        samples or [[]],
        orientation="horizontal",
        widths=0.6,
        patch_artist=True,
        showmeans=True,
        boxprops={"linewidth": 0.7},
        whiskerprops={"linewidth": 0.7},
        capprops={"linewidth": 0.7},
        medianprops={"color": look.INK, "linewidth": 1.6},
        meanprops={"marker": "D", "markerfacecolor": "white", "markeredgecolor": look.INK, "markersize": 4},
        flierprops={"markersize": 3, "markeredgecolor": look.GREY, "markeredgewidth": 0.6},
    )
    for number, (box, fliers) in enumerate(zip(parts["boxes"], parts["fliers"], strict=True)):
        box.set_facecolor(look.TINTS[number % len(look.TINTS)])
        distinct = np.unique(fliers.get_xdata())
        fliers.set(data=(distinct, np.full(len(distinct), number + 1)), rasterized=len(distinct) > 500)
    axes.set_yticks(range(1, len(samples) + 1), [look.shown(label, 48) for label in boxes.labels])
    axes.invert_yaxis()
    axes.set_xlabel(look.shown(boxes.value_label, 80))
    axes.grid(axis="x")
    return look.finish(canvas)


def draw_heat_map(heat: HeatMap) -> Canvas:
    """Each cell also shows its value, where there is room."""
    width = min(look.WIDTH, 2.6 + 0.7 * len(heat.x))
    canvas = look.new_canvas(width, min(7.0, max(2.4, 0.9 + 0.36 * len(heat.y))))
    axes = canvas.add_subplot()
    values = np.array(heat.values, dtype=float).reshape(len(heat.y), len(heat.x))
    edges = [np.arange(size + 1) - 0.5 for size in reversed(values.shape)]
    mesh = axes.pcolormesh(*edges, np.ma.masked_invalid(values), cmap="cividis", rasterized=values.size > 900)
    if len(heat.x) <= 10 and len(heat.y) <= 20:
        texts = column_texts([value for row in heat.values for value in row], digits=3)
        for ((row, column), value), text in zip(np.ndenumerate(values), texts, strict=True):
            colour = "white" if text and np.less(mesh.norm(value), 0.57) else look.INK
            axes.text(column, row, text or "–", ha="center", va="center", color=colour, size=look.FONT - 1)
    step = math.ceil(len(heat.y) / 30)
    axes.set_yticks(range(0, len(heat.y), step), [look.shown(label, 24) for label in heat.y[::step]])
    axes.set(xlabel=look.shown(heat.x_label), ylabel=look.shown(heat.y_label))
    axes.spines[:].set_visible(False)
    bar = canvas.colorbar(mesh, label=look.shown(heat.value_label, 40), fraction=0.06, pad=0.03)
    bar.outline.set_visible(False)
    return look.finish(canvas, taller=look.name_categories(axes, heat.x, width - 1.8))


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The longest stretches of sorted ranks that lie within the critical difference.

    >>> cliques([1, 1.5, 2.2, 4], 1)
    [(1, 1.5), (1.5, 2.2)]
    """
    found, reached = [], 0
    for first, rank in enumerate(ranks):
        last = max(index for index, other in enumerate(ranks) if other - rank <= difference)
        if last > max(first, reached):
            found.append((rank, ranks[last]))
            reached = last
    return found


def draw_ranks(diagram: Ranks) -> Canvas:
    """Demšar's diagram. y counts inches below the axis of ranks."""
    ordered = sorted(zip(diagram.ranks, diagram.labels, strict=True))
    count, difference = len(ordered), diagram.critical_difference
    groups = cliques([rank for rank, _ in ordered], difference)
    labels = [look.shown(label, 36) for _, label in ordered]
    half, first = math.ceil(count / 2), 0.24 + 0.09 * len(groups)
    side = max(map(look.inches, labels)) + 0.6
    width, bottom = max(look.WIDTH, 2 * side + 3), first + 0.22 * half
    end = max(count, 1 + difference)
    per_inch = (end - 1) / (width - 2 * side)
    canvas = look.new_canvas(width, bottom + 0.65)
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(1 - side * per_inch, end + side * per_inch))
    axes.set_ylim(bottom, -0.65)
    axes.set_axis_off()
    _ruler(axes, range(1, count + 1), 0)
    for whole in range(1, count + 1, math.ceil(count / 15)):
        axes.text(whole, -0.08, str(whole), ha="center", va="bottom")
    _ruler(axes, [1, 1 + difference], -0.36)
    axes.text(1, -0.45, f"Critical difference {difference:.2f}", va="bottom")
    for place, ((rank, _), label) in enumerate(zip(ordered, labels, strict=True)):
        way = -1 if place < half else 1
        y = first + 0.22 * (place if way < 0 else count - 1 - place)
        edge = (1 if way < 0 else count) + way * 0.42 * per_inch
        inner, outer = ("left", "right")[::-way]
        axes.plot([rank, rank, edge], [0, y, y], color=look.GREY, linewidth=0.8)
        axes.text(edge + way * 0.05 * per_inch, y, label, ha=outer, va="center")
        axes.text(edge, y - 0.01, f"{rank:.2f}", ha=inner, va="bottom", size=7, color=look.GREY)
    for place, (low, high) in enumerate(groups):
        ends = [low - 0.04 * per_inch, high + 0.04 * per_inch]
        axes.plot(ends, [0.12 + 0.09 * place] * 2, color=look.COLOURS[0], linewidth=3, solid_capstyle="round")
    return canvas


def _ruler(axes: Axes, marks: Sequence[float], y: float) -> None:
    axes.plot([marks[0], marks[-1]], [y, y], color=look.INK, linewidth=0.9)
    axes.vlines(marks, y, y - 0.05, color=look.INK, linewidth=0.9)
