"""Where each node of a page lies, in points from its top left corner.

A node lies between the rows of its two children, and names are aligned at the right. So each node
has a strip of its own, into which its pie and label fit however short its branch is.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from localpp.output.drawing.pages import FOLDED_ROWS
from localpp.output.drawing.sketch import Node

STUB = 7.0  # the room for a branch of unknown length, and the least before a name


class Layout(NamedTuple):
    x: dict[Node, float]  # of the end of each branch
    y: dict[Node, float]
    start: float  # of the root's branch
    scale: float  # points for one unit of length; 0 if no length is drawn


def _heights(nodes: list[Node], top: float, row: float) -> dict[Node, float]:
    y: dict[Node, float] = {}
    lower_edge: dict[Node, float] = {}
    edge = top
    for node in nodes:
        if below := node.drawn_children:
            y[node] = lower_edge[below[len(below) // 2 - 1]] if len(below) > 1 else y[below[0]]
        else:
            rows = FOLDED_ROWS if node.is_folded else 1
            y[node], edge = edge + rows * row / 2, edge + rows * row
        lower_edge[node] = edge
    return y


def _depths(root: Node, nodes: list[Node], unit: str | None) -> dict[Node, tuple[float, int]]:
    """Each node's distance from the left, in its unit and in branches of unknown length."""

    def step(node: Node) -> tuple[float, int]:
        if unit in node.lengths:
            return max(node.lengths[unit], 0), 0
        return 0, int(bool(node.children))

    if unit is None:  # leaves are level, and each node is one step before its deepest child
        steps: dict[Node, int] = {}
        for node in nodes:
            steps[node] = max((steps[n] + 1 for n in node.drawn_children), default=node.is_folded)
        return {node: (steps[root] - steps[node], 1) for node in nodes}
    depths = {root: step(root)}
    for node in reversed(nodes):
        for child in node.drawn_children:
            depths[child] = depths[node][0] + step(child)[0], depths[node][1] + step(child)[1]
    return depths


def lay_out(
    root: Node,
    unit: str | None,
    box: tuple[float, float, float],
    row: float,
    room_after: Callable[[Node], float],
) -> Layout:
    """`box` is the left, right and top. `room_after` a node must be free before the right."""
    (left, right, top), nodes = box, list(root.drawn())
    depths = _depths(root, nodes, unit)
    room = {node: right - left - room_after(node) for node in nodes}
    # Many branches of unknown length on one path get half the room at most.
    stub = min([STUB, *(room[n] / 2 / stubs for n, (_, stubs) in depths.items() if stubs)])
    scales = [(room[n] - stub * stubs) / depth for n, (depth, stubs) in depths.items() if depth]
    scale = min(scales, default=0)
    x = {node: left + scale * depth + stub * stubs for node, (depth, stubs) in depths.items()}
    return Layout(x, _heights(nodes, top, row), left, scale if unit else 0)


def round_length(most: float) -> float:
    """The longest of 1, 2 or 5 times a power of ten that fits."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
