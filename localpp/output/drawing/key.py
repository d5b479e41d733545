"""The foot of a figure: its scale bar, the key to its pies, and what a reader should know."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from localpp.output.drawing.layout import round_length
from localpp.output.drawing.marks import Marks
from localpp.output.drawing.style import (
    ALARM,
    COLOURS,
    HIGHLIGHTS,
    SMALLEST_TYPE,
    text_width,
    write,
)

_LINE, _SWATCH = 8.5, 8.0
_BOLDER = 1.2  # bold type is at most so much wider


class _Item(NamedTuple):
    text: str
    colour: str = ""
    is_ring: bool = False

    @property
    def width(self) -> float:
        return text_width(f"{self.text} ", SMALLEST_TYPE) + (1.5 * _SWATCH if self.colour else 0)


def _wrapped(items: list[_Item], width: float) -> Iterator[list[_Item]]:
    line: list[_Item] = []
    for item in items:
        if line and sum(own.width for own in [*line, item]) > width:
            yield line
            line = []
        if line and not item.colour and not line[-1].colour:  # words are joined, to be edited
            item = _Item(f"{line.pop().text} {item.text}")
        line.append(item)
    if line:
        yield line


class Key:
    """`clades` gives each one's colour by its name. An `alarm` comes first, and in red."""

    def __init__(
        self,
        marks: Marks,
        clades: Mapping[str, str],
        sentences: list[str],
        alarm: str,
        unit_name: str,
        width: float,
    ) -> None:
        swatches = []
        if any(marks.pies):
            swatches = [_Item(marks.pie_subject), *map(_Item, marks.pie_names, COLOURS)]
        for change in sorted(set(marks.highlights.values())):
            swatches.append(_Item(f"support {change}", HIGHLIGHTS[change], is_ring=True))
        words = list(map(_Item, " ".join([marks.caption, *sentences]).strip().split(" ")))
        alarms = list(_wrapped(list(map(_Item, alarm.split())), width / _BOLDER))
        blocks = swatches, [_Item(name, colour) for name, colour in clades.items()], words
        self._lines = [*alarms, *(line for block in blocks for line in _wrapped(block, width))]
        self._alarm_lines = len(alarms)
        self._unit_name, self._width = unit_name, width
        self.height = _LINE * (len(self._lines) + 0.5 + (1.5 if unit_name else 0))

    def _draw_scale_bar(self, axes: Axes, left: float, y: float, scale: float) -> None:
        length = round_length(self._width / 5 / scale)
        axes.plot([left, left + length * scale], [y, y], color="black", lw=1, solid_capstyle="butt")
        unit = self._unit_name.replace("units", "unit", 1) if length == 1 else self._unit_name
        write(axes, left + length * scale + 3, y, f"{length:g} {unit}", SMALLEST_TYPE)

    def draw(self, axes: Axes, left: float, top: float, scale: float) -> None:
        y = top + _LINE
        if self._unit_name and scale:
            self._draw_scale_bar(axes, left, y, scale)
        y += 1.5 * _LINE if self._unit_name else 0
        for number, line in enumerate(self._lines):
            x, look = left, {"color": ALARM, "weight": "bold"} if number < self._alarm_lines else {}
            for item in line:
                if item.colour:
                    fill = "none" if item.is_ring else item.colour
                    axes.add_patch(
                        Circle((x + _SWATCH * 0.7, y), 2.4, fc=fill, ec=item.colour, lw=1)
                    )
                indent = 1.3 * _SWATCH if item.colour else 0
                write(axes, x + indent, y, item.text, SMALLEST_TYPE, **look)
                x += item.width
            y += _LINE
