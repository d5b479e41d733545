"""A tree as one web page that needs no other file."""

import math
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from localpp.output.drawing import marks
from localpp.output.drawing.sketch import Node, display_names, sketch
from localpp.output.drawing.view import CLADE_COLOURS, View, support_column
from localpp.scoring.columns import INTERVAL_COLUMNS, LENGTH_COLUMNS, SUPPORT
from localpp.scoring.notes import NOTE_SEPARATOR
from localpp.scoring.table import BranchTable, Cell
from localpp.trees.branches import GROUP_COLUMNS, TOPOLOGY_COLUMNS
from localpp.trees.tree import postorder

_MADE_BY_THE_PAGE = GROUP_COLUMNS + TOPOLOGY_COLUMNS


def _json_cell(value: Cell) -> Cell | None:
    """JSON has no NaN or infinity."""
    if isinstance(value, str):
        return value
    return None if math.isnan(value) else str(value) if math.isinf(value) else float(f"{value:.6g}")


def _nodes(root: Node) -> list[dict[str, Any]]:
    """In postorder, with children by their positions."""
    order = [node for node, _ in postorder(root, lambda node: node.children)]
    position = {node: number for number, node in enumerate(order)}
    return [
        {
            "children": [position[child] for child in node.children],
            "name": node.name,
            "taxa": node.taxa,
            "row": node.row,
            "lengths": node.lengths,
            "intervals": node.intervals,
            "bounded": node.bounded,
            "folded": node.is_folded,
            "clade": node.clade,
        }
        for node in order
    ]


def viewer_page(table: BranchTable, view: View, title: str, is_circular: bool = False) -> str:
    names, tree = display_names(table, view), table.tree
    columns = {name: table[name] for name in table.columns if name not in _MADE_BY_THE_PAGE}
    data = {
        "nodes": _nodes(sketch(table, view, names)),
        "ids": table.ids,
        "columns": {name: list(map(_json_cell, own)) for name, own in columns.items()},
        # Left, right and sister are ranges of `taxa`, as they stood when the tree was scored.
        "taxa": [names[taxon] for taxon in tree.taxa],
        "groups": [[tree.leaf_range[node] for node in branch.groups] for branch in table.branches],
        "units": [(unit, marks.UNIT_NAMES[unit]) for unit in table.units],
        "lengthColumns": {
            u: [LENGTH_COLUMNS[u], *INTERVAL_COLUMNS.get(u, ())] for u in table.units
        },
        "unit": view.unit(table) or "",
        "label": next(iter(view.label_columns(table)), ""),
        "support": support_column(table),
        "posterior": SUPPORT,
        "italic": view.italic,
        "circular": is_circular,
        "intervals": view.intervals,
        "clades": list(view.clade_colours.items()),
        "palette": CLADE_COLOURS,
        "signs": marks.footnote_signs(table),
        "footnotes": marks.FOOTNOTES,
        "noteSeparator": NOTE_SEPARATOR,
        "pies": marks.PIE_NAMES if view.pies and "q3" in columns else [],
        "rootNote": "" if table.is_rooted or view.outgroup else marks.ARBITRARY_ROOT,
        "boundNote": marks.BOUND_SENTENCE,
        "intervalNote": marks.INTERVAL_SENTENCE,
        "misfit": marks.MISFIT_SENTENCE if table.is_misfit else "",
    }
    loader = FileSystemLoader(Path(__file__).with_name("viewer_page"))
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = templates.get_template("page.html")
    return page.render(title=title, data=data, warnings=table.warnings)
