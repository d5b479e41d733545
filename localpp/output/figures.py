"""A scored tree as a picture, and three-bar plots of single branches. No display is needed."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Wedge

from localpp.base.errors import InputError
from localpp.base.files import replacing
from localpp.compiling.jit import Array
from localpp.output.table import spelt_topologies
from localpp.scoring.values import BranchValues
from localpp.trees.branches import group_names
from localpp.trees.tree import Tree

FORMATS = (".pdf", ".svg", ".png")
COLOURS = ("#0072b2", "#e69f00", "#bbbbbb")
HIGHLIGHTS = {"rises": "#009e73", "falls": "#d55e00"}
_TOPOLOGY_NAMES = ("the branch (q1)", "right with sister (q2)", "left with sister (q3)")
# The tree is laid out in points, so that text has the same room whatever the number of taxa.
_ROW, _RADIUS, _SLOT, _TREE_WIDTH, _MARGIN = 11.0, 4.6, 13.0, 300.0, 40.0
_MOST_PIXELS, _DEFAULT_BARS = 30_000, 12


class Pies(NamedTuple):
    shares: Array  # three for each branch
    names: Sequence[str]
    subject: str  # what the names complete


def check_format(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in .pdf, .svg or .png")


def dots_per_inch(figure: Figure) -> float:
    width, height = figure.get_size_inches()
    return float(min(150, _MOST_PIXELS / max(width, height), math.sqrt(1e8 / (width * height))))


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    editable_text = rc_context({"svg.fonttype": "none", "pdf.fonttype": 42})
    with editable_text, replacing(path) as temporary:
        figure.savefig(temporary, dpi=dots_per_inch(figure), bbox_inches="tight")


def _text(axes: Axes, x: float, y: float, text: str, size: float, ha: str, va: str) -> None:
    axes.text(x, y, text, fontsize=size, ha=ha, va=va, parse_math=False)


def _depths(tree: Tree, widths: Mapping[int, float]) -> list[float]:
    depths = [0.0] * len(tree)
    for node in reversed(range(tree.root)):
        depths[node] = depths[tree.parent[node]] + widths.get(node, 0.0)
    return depths


def _heights(tree: Tree) -> list[float]:
    heights: list[float] = []
    for node, below in enumerate(tree.children):
        middle = (heights[below[0]] + heights[below[-1]]) / 2 if below else None
        heights.append(-_ROW * tree.leaf_range[node][0] if middle is None else middle)
    return heights


def _pie(x: float, y: float, shares: Sequence[float]) -> list[Wedge]:
    wedges, angle = [], 90.0
    for share, colour in zip(shares, COLOURS, strict=True):
        if share > 1e-9:
            wedges.append(Wedge((x, y), _RADIUS, angle - 360 * share, angle, fc=colour, lw=0))
        angle -= 360 * share
    return wedges


def _scale_bar(axes: Axes, y: float, points_per_unit: float) -> None:
    units = 10.0 ** math.floor(math.log10(100 / points_per_unit))
    axes.plot([0, units * points_per_unit], [y, y], color="black", lw=1)
    note = f"{units:g} coalescent unit{'s' * (units != 1)}; pies and dotted lines have no length"
    _text(axes, 0, y - 3, note, 7, "left", "top")


def tree_figure(
    values: BranchValues,
    *,
    show_ids: bool = False,
    cladogram: bool = False,
    labels: Sequence[str] | None = None,
    highlights: Mapping[int, str] | None = None,
    pies: Pies | None = None,
    caption: str = "Numbers are local posteriors; those that round to 1 are left out.",
) -> Figure:
    """`labels` and `highlights` (a key of HIGHLIGHTS) go by the rows of `values`."""
    tree, highlights = values.tree, highlights or {}
    pies = pies or Pies(values.quartet_support, _TOPOLOGY_NAMES, "quartet support for")
    if labels is None:
        labels = [f"{pp:.2f}" if pp < 0.995 else "" for pp in values.posteriors[:, 0]]
    if show_ids:
        labels = [f"{name} {label}".strip() for name, label in zip(values.ids, labels, strict=True)]
    rows = {b.node: row for row, b in enumerate(values.branches) if values.has_values[row]}
    lengths = {node: 0.0 if cladogram else values.best_lengths[row] for node, row in rows.items()}
    deepest = max(_depths(tree, lengths))
    scale = _TREE_WIDTH / deepest if deepest else 0.0
    slot = _SLOT * (1 + cladogram) + 32 * show_ids
    x = _depths(tree, {node: slot + scale * lengths.get(node, 0) for node in range(tree.root)})
    y = _heights(tree)

    left, bottom, right = -_MARGIN, min(y) - _MARGIN, max(x) + _MARGIN
    figure = Figure(figsize=((right - left) / 72, (_ROW - bottom) / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, _ROW))
    axes.set_axis_off()
    solid, dotted, wedges = [], [], []
    for node, below in enumerate(tree.children):
        start = x[tree.parent[node]] if node != tree.root else 0.0
        edge = [(start, y[node]), (x[node], y[node])]
        if below:
            solid.append([(x[node], y[below[0]]), (x[node], y[below[-1]])])
        else:
            _text(axes, x[node] + 2, y[node], tree.name(node), 7.5, "left", "center")
        if node not in rows:
            dotted.append(edge)
            continue
        row = rows[node]
        if row in highlights:
            ring = Wedge((x[node] - _SLOT / 2, y[node]), _RADIUS + 2.4, 0, 360, width=1.6)
            ring.set(fc=HIGHLIGHTS[highlights[row]], lw=0)
            wedges.append(ring)
        solid.append(edge)
        wedges += _pie(x[node] - _SLOT / 2, y[node], pies.shares[row])
        # A label on the side away from its parent meets no line.
        side = 1 if y[node] >= y[tree.parent[node]] else -1
        label_y = y[node] + side * (_RADIUS + 0.8 + 1.6 * (row in highlights))
        _text(axes, x[node] - 1.5, label_y, labels[row], 6, "right", ("top", "bottom")[side > 0])
    axes.add_collection(LineCollection(solid, colors="#333333", linewidths=0.7))
    axes.add_collection(LineCollection(dotted, colors="#777777", linewidths=0.7, linestyles=":"))
    axes.add_collection(PatchCollection(wedges, match_original=True, zorder=3))
    if scale:
        _scale_bar(axes, min(y) - 16, scale)
    keys: list[Patch | Line2D] = [
        Patch(color=colour, label=name) for colour, name in zip(COLOURS, pies.names, strict=True)
    ]
    for kind in sorted(set(highlights.values())):
        (key,) = axes.plot([], [], "o", mec=HIGHLIGHTS[kind], mfc="none", mew=1.6, ms=8)
        key.set_label(f"support {kind}")
        keys.append(key)
    legend = axes.legend(
        handles=keys,
        title=f"{caption}\nPies show the {pies.subject}:",
        loc="lower left",
        bbox_to_anchor=(_MARGIN / (right - left), 1),
        ncols=3,
        frameon=False,
        alignment="left",
        fontsize=7,
        title_fontsize=7,
    )
    legend.get_title().set_parse_math(False)
    return figure


def _chosen_rows(values: BranchValues, ids: Sequence[str]) -> list[int]:
    scored = {name: row for row, name in enumerate(values.ids) if values.has_values[row]}
    for name in ids:
        if name not in scored:
            raise InputError(
                f"no branch with values has the id {name}; --table and --ids show them"
            )
    if not scored:
        raise InputError("no branch of the tree has values, so there are no bars to draw")
    weakest = sorted(scored.values(), key=lambda row: values.posteriors[row, 0])
    return [scored[name] for name in ids] or weakest[:_DEFAULT_BARS]


def bar_figure(values: BranchValues, ids: Sequence[str]) -> Figure:
    """The quartet support of each topology, for these branches or else the least supported."""
    rows = _chosen_rows(values, ids)
    columns = min(2, len(rows))
    lines = -(-len(rows) // columns)
    figure = Figure(figsize=(5.8 * columns, 1.6 * lines + 0.3), layout="constrained")
    for position, row in enumerate(rows, 1):
        axes = figure.add_subplot(lines, columns, position, xlim=(0, 1), ylim=(2.4, -0.9))
        topologies = spelt_topologies(group_names(values.tree, values.branches[row]))
        axes.barh(range(3), values.quartet_support[row], height=0.42, color=COLOURS)
        axes.axvline(1 / 3, color="#999999", ls=":", lw=0.8)
        for line, share in enumerate(values.quartet_support[row]):
            _text(axes, 0.005, line - 0.23, topologies[line], 6.5, "left", "bottom")
            posterior = f"pp {values.posteriors[row, line]:.2f}"
            _text(axes, max(share, 1 / 3) + 0.01, line, posterior, 7, "left", "center")
        title = f"{values.ids[row]}: {values.effective_genes[row]:.0f} effective genes"
        axes.set_title(title, fontsize=9, loc="left")
        axes.set_yticks(range(3), ["q1", "q2", "q3"])
        axes.tick_params(labelsize=7)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Quartet support; the dotted line is 1/3", fontsize=9)
    return figure
