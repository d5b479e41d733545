"""A tree as a figure of a stated size, on one page or several."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Wedge

from localpp.base.errors import InputError, log
from localpp.output.drawing.key import Key
from localpp.output.drawing.layout import STUB, Layout, lay_out
from localpp.output.drawing.marks import (
    ARBITRARY_ROOT,
    BOUND_SENTENCE,
    FOOTNOTES,
    INTERVAL_SENTENCE,
    MISFIT_SENTENCE,
    UNIT_NAMES,
    Marks,
    footnote_signs,
    marks_of,
)
from localpp.output.drawing.pages import FEWEST_ROWS, cut_into_pages, rows_of
from localpp.output.drawing.sketch import Node, display_names, sketch
from localpp.output.drawing.style import (
    COLOURS,
    HIGHLIGHTS,
    POINTS_A_MILLIMETRE,
    SMALLEST_TYPE,
    Picture,
    text_width,
    warn_of_missing_letters,
    write,
)
from localpp.output.drawing.view import View
from localpp.scoring.table import BranchTable

# In points. The default page is two columns of a journal, and the most that fits above a caption.
_WIDTH, _HEIGHT = 170 * POINTS_A_MILLIMETRE, 230 * POINTS_A_MILLIMETRE
_MARGIN, _TITLE, _TRIANGLE, _LEAST_TREE = 5.0, 12.0, 16.0, 30.0
_LEAST_ROW, _PAGED_ROW, _USUAL_ROW, _NAME_TYPE = 7.0, 9.0, 12.0, 8.0
_Line = tuple[tuple[float, float], tuple[float, float]]
_SOLID: dict[str, Any] = {"lw": 0.7, "capstyle": "projecting"}
_DOTTED: dict[str, Any] = {"lw": 0.6, "ls": (0, (1, 1.5)), "alpha": 0.67}
_INTERVAL = "#b9dcf2"


def _starts(page: Node, layout: Layout) -> dict[Node, float]:
    """Where each node's branch begins."""
    below = {child: layout.x[node] for node in page.drawn() for child in node.drawn_children}
    return {page: layout.start} | below


def _pie(x: float, y: float, radius: float, shares: Sequence[float]) -> list[Patch]:
    """Clockwise from the top, since y runs down."""
    wedges: list[Patch] = []
    angle = -90.0
    for share, colour in zip(shares, COLOURS, strict=True):
        if (turn := 360 * share / sum(shares)) > 1e-6:
            wedges.append(Wedge((x, y), radius, angle, angle + turn, fc=colour, lw=0))
        angle += turn
    return wedges


class Drawing:
    """`marks` replace those that the view asks for."""

    def __init__(self, table: BranchTable, view: View, marks: Marks | None = None) -> None:
        self._view, self._marks, self._unit = view, marks or marks_of(table, view), view.unit(table)
        self._root = sketch(table, view, display_names(table, view))
        warn_of_missing_letters([*view.colour, *(node.name for node in self._root.drawn())])
        self._is_rooted = table.is_rooted or bool(view.outgroup)
        self._signs, self._is_misfit = footnote_signs(table), table.is_misfit
        self._height = _HEIGHT if view.height is None else view.height * POINTS_A_MILLIMETRE

    def _name(self, tip: Node) -> str:
        return f"{tip.name} ({tip.taxa:,} taxa)" if tip.is_folded else tip.name

    def _label(self, node: Node) -> str:
        return "" if node.row is None else self._marks.labels[node.row] + self._signs[node.row]

    def _colour(self, node: Node) -> str:
        return self._view.clade_colours.get(node.clade, "black")

    def _names_width(self, page: Node, size: float) -> float:
        tips = (tip for tip in page.drawn() if not tip.drawn_children)
        return max(text_width(self._name(tip), size, self._view.italic) for tip in tips) * 1.02

    def _room_after(self, node: Node, radius: float) -> float:
        if not node.children:
            return 0
        label = text_width(self._label(node), SMALLEST_TYPE)
        return max(_TRIANGLE if node.is_folded else 0, radius) + 2 + max(label, STUB / 2)

    def _least_width(self, page: Node) -> float:
        marks = max(self._room_after(node, _USUAL_ROW / 2) for node in page.drawn())
        return 2 * _MARGIN + _LEAST_TREE + marks + self._names_width(page, SMALLEST_TYPE)

    def _width(self, pages: list[Node]) -> float:
        least = max(map(self._least_width, pages))
        if self._view.width is None:
            return max(_WIDTH, least + 3 * _LEAST_TREE)
        if (width := self._view.width * POINTS_A_MILLIMETRE) < least:
            raise InputError(
                f"at {SMALLEST_TYPE} points the names and labels need a width of "
                f"{math.ceil(least / POINTS_A_MILLIMETRE)} mm; widen the figure, or shorten them"
            )
        return width

    def _key(self, width: float) -> Key:
        nodes, sentences = list(self._root.drawn())[:-1], []
        if self._unit is None:
            sentences.append("Branches are not to scale.")
        elif any(self._unit not in node.lengths for node in nodes if not node.children):
            sentences.append(
                "Dotted lines, such as terminal branches, are placeholders of no length."
            )
        else:
            sentences.append("Dotted lines only lead to the names.")
        if any(self._unit in node.bounded for node in self._root.drawn()):
            sentences.append(BOUND_SENTENCE)
        sentences += [INTERVAL_SENTENCE] if self._view.intervals else []
        signs = "".join(self._signs[n.row] for n in self._root.drawn() if n.row is not None)
        footnotes = ((sign, note.capitalize()) for sign, note in FOOTNOTES.items() if sign in signs)
        sentences += [f"{sign}\N{NO-BREAK SPACE}{note}." for sign, note in footnotes]
        sentences += [] if self._is_rooted else [ARBITRARY_ROOT]
        unit = self._view.length_units or self._unit
        clades = {node.clade for node in self._root.drawn()}
        return Key(
            self._marks,
            {name: colour for name, colour in self._view.clade_colours.items() if name in clades},
            sentences,
            MISFIT_SENTENCE if self._is_misfit else "",
            UNIT_NAMES[unit] if unit and self._unit else "",
            width - 2 * _MARGIN,
        )

    def _draw_lines(self, axes: Axes, page: Node, layout: Layout, names_at: float) -> None:
        x, y = layout.x, layout.y
        solid: dict[_Line, str] = {}  # with their colours
        dotted: dict[_Line, str] = {}
        for node, start in _starts(page, layout).items():
            colour = self._colour(node)
            is_measured = self._unit is None or self._unit in node.lengths
            if x[node] > start:
                (solid if is_measured else dotted)[(start, y[node]), (x[node], y[node])] = colour
            if below := node.drawn_children:
                solid[(x[node], y[below[0]]), (x[node], y[below[-1]])] = colour
            else:
                after = x[node] + self._room_after(node, 0)
                leader = (after, y[node]), (names_at - 2, y[node])
                (solid if self._unit is None and not node.children else dotted)[leader] = colour
        for lines, look in ((solid, _SOLID), (dotted, _DOTTED)):
            axes.add_collection(LineCollection(list(lines), colors=list(lines.values()), **look))

    def _draw_intervals(self, axes: Axes, page: Node, layout: Layout, right: float) -> None:
        bars = [
            [(min(start + layout.scale * end, right), layout.y[node]) for end in ends]
            for node, start in _starts(page, layout).items()
            if (ends := node.intervals.get(self._unit or ""))
        ]
        axes.add_collection(LineCollection(bars, colors=_INTERVAL, lw=3.5, zorder=0))

    def _draw_marks(self, axes: Axes, page: Node, layout: Layout, radius: float) -> None:
        patches: list[Patch] = []
        for node in (node for node in page.drawn() if node.children):
            x, y, after = layout.x[node], layout.y[node], 0.0
            if node.is_folded:
                after, half = _TRIANGLE, 1.3 * radius
                corners = [(x, y), (x + after, y - half), (x + after, y + half)]
                patches.append(Polygon(corners, fc="#e4e4e4", ec=self._colour(node), lw=0.5))
            if self._unit in node.bounded:
                point = x - (radius if any(self._marks.pies) else 0)
                corners = [(point, y), (point - 4, y - 2), (point - 4, y + 2)]
                patches.append(Polygon(corners, fc=self._colour(node), lw=0))
            if node.row is None:
                continue
            if shares := self._marks.pies[node.row]:
                patches += _pie(x, y, radius, shares)
                after = max(after, radius)
            if change := self._marks.highlights.get(node.row):
                patches.append(
                    Wedge((x, y), radius + 1.5, 0, 360, width=1.2, fc=HIGHLIGHTS[change])
                )
                after += 1
            if label := self._label(node):
                write(axes, x + after + 1.2, y, label, SMALLEST_TYPE)
        axes.add_collection(PatchCollection(patches, match_original=True, zorder=3))

    def _draw(
        self, axes: Axes, page: Node, size: tuple[float, float], key: Key, title: str
    ) -> None:
        (width, height), top = size, _MARGIN + (_TITLE if title else 0)
        axes.set(xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        row = (height - top - key.height - _MARGIN) / rows_of(page)
        if title:  # a short page keeps the spacing of the full ones
            row = min(row, _PAGED_ROW)
        spare = width - self._least_width(page) - 2 * _LEAST_TREE
        widest = SMALLEST_TYPE * (1 + spare / self._names_width(page, SMALLEST_TYPE))
        type_size = max(SMALLEST_TYPE, math.floor(2 * min(_NAME_TYPE, 0.8 * row, widest)) / 2)
        names_at = width - _MARGIN - self._names_width(page, type_size)
        radius = 0.39 * min(row, _USUAL_ROW)
        box = _MARGIN, names_at - 2, top
        layout = lay_out(page, self._unit, box, row, lambda node: self._room_after(node, radius))
        self._draw_lines(axes, page, layout, names_at)
        self._draw_marks(axes, page, layout, radius)
        if self._view.intervals:
            self._draw_intervals(axes, page, layout, names_at - 2)
        for tip in (tip for tip in page.drawn() if not tip.drawn_children):
            style = "italic" if self._view.italic and not tip.is_folded else "normal"
            look = {"style": style, "color": self._colour(tip)}
            write(axes, names_at, layout.y[tip], self._name(tip), type_size, **look)
        if title:
            write(axes, _MARGIN, _MARGIN + _TITLE / 3, title, _NAME_TYPE, weight="bold")
        key.draw(axes, _MARGIN, top + row * rows_of(page), layout.scale)

    def _figure(self, page: Node, size: tuple[float, float], key: Key, title: str = "") -> Picture:
        figure = Picture(figsize=(size[0] / 72, size[1] / 72))
        self._draw(figure.add_axes((0, 0, 1, 1)), page, size, key, title)
        return figure

    def _needed(self, key: Key, row: float) -> float:
        return rows_of(self._root) * row + key.height + 2 * _MARGIN

    def _one_page(self, key: Key, width: float, height: float) -> Picture:
        """Of this height if the user gave it, and otherwise no taller than the tree needs."""
        if self._view.height is None:
            height = min(height, self._needed(key, _USUAL_ROW))
        return self._figure(self._root, (width, height), key)

    def whole(self) -> Picture:
        """On one page, however tall."""
        key, height = self._key(width := self._width([self._root])), self._height
        if self._view.height is None:
            height = max(height, self._needed(key, _PAGED_ROW))
        elif height < (least := self._needed(key, _LEAST_ROW)):
            raise InputError(
                f"at {SMALLEST_TYPE} points the tree needs a height of "
                f"{math.ceil(least / POINTS_A_MILLIMETRE):,} mm; fold clades, or draw a subtree"
            )
        return self._one_page(key, width, height)

    def pages(self, most: int | None = None) -> list[Picture]:
        key, height = self._key(width := self._width([self._root])), self._height
        if self._needed(key, _LEAST_ROW) <= height:
            return [self._one_page(key, width, height)]
        rows = int((height - key.height - 2 * _MARGIN - _TITLE) / _PAGED_ROW)
        if rows < FEWEST_ROWS:
            raise InputError("the height leaves no room for a tree above its key")
        parts = cut_into_pages(self._root, rows)
        size = self._width(parts), height
        return [
            self._figure(part, size, key, f"Page {number} of {len(parts)}")
            for number, part in enumerate(parts[:most], 1)
        ]

    def into(self, axes: Axes) -> Figure:
        """In the room that the axes have."""
        figure = axes.figure.figure
        width, height = (72 * float(pixels) / figure.dpi for pixels in axes.bbox.size)
        key = self._key(width)
        needed = self._least_width(self._root), self._needed(key, _LEAST_ROW)
        if width < needed[0] or height < needed[1]:
            inches = " by ".join(f"{points / 72:.1f}" for points in needed)
            log.warning(f"the axes are too small for the tree's text, which needs {inches} inches")
        self._draw(axes, self._root, (max(width, needed[0]), max(height, needed[1])), key, "")
        return figure
