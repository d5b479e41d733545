"""Scored trees for viewers and for DendroPy, with each value as a named field.

What belongs to the whole tree goes into a NEXUS block of our own, which other programs skip.
"""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

from localpp.output.annotation import node_lengths
from localpp.scoring.notes import ASYMMETRY_WARNING, NOTE_SEPARATOR
from localpp.scoring.table import BranchTable, Cell

# The attributes of a table that its `result` statement holds, with their types in JSON.
RESULT_TYPES: dict[str, tuple[type, ...]] = {
    "prior_rate": (float, int),
    "length_estimate": (str,),
    "warnings": (list,),
    "is_rooted": (bool,),
    "gene_count": (int, type(None)),
    "quartet_score": (int, type(None)),
    "resolved_quartets": (int, type(None)),
    "constraint_cost": (float, int),
    "terminal": (dict,),
    "samples": (dict,),
    "columns": (list,),
}
# ggtree's reader cuts a tree at every colon and semicolon, even inside quotes.
NOTE_PUNCTUATION = {NOTE_SEPARATOR: " | ", ": ": " - "}


def _fields(table: BranchTable) -> dict[int, dict[str, Cell]]:
    # Viewers keep the name `length` for the branch as it is drawn.
    columns = {"branch_id": table.ids} | {
        "coalescent_length" if name == "length" else name: table[name].tolist()
        for name in table.columns
    }
    fields = {}
    for branch, *cells in zip(table.branches, *columns.values(), strict=True):
        fields[branch.node] = fields[branch.twin] = {
            name: cell
            for name, cell in zip(columns, cells, strict=True)
            if (cell if isinstance(cell, str) else not math.isnan(cell))
        }
    return fields


def _value(cell: Cell) -> str:
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    for mark, stand_in in NOTE_PUNCTUATION.items():
        cell = cell.replace(mark, stand_in)
    return f'"{cell}"'


def _word(name: str) -> str:
    return (
        name
        if re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII)
        else "'" + name.replace("'", "''") + "'"
    )


def _tree_text(table: BranchTable, terminal_length: float | None) -> str:
    # ggtree's reader finds nodes by their colons, and shifts the fields if a length is absent.
    placeholder = 1.0 if terminal_length is None else terminal_length
    fields, lengths = _fields(table), node_lengths(table, placeholder, halve_root=True)

    def suffix(node: int) -> str:
        pairs = [f"{name}={_value(cell)}" for name, cell in fields.get(node, {}).items()]
        comment = f"[&{','.join(pairs)}]" if pairs else ""
        return f"{comment}:{_value(lengths[node])}" if node in lengths else comment

    return table.tree.newick(suffix, _word)


def _result(table: BranchTable) -> str:
    """JSON on one line, with no apostrophe to end the quoted word that holds it."""
    text = json.dumps({name: getattr(table, name) for name in RESULT_TYPES})
    return text.replace("'", "\\u0027")


def nexus(trees: Sequence[BranchTable], terminal_length: float | None) -> str:
    taxa = dict.fromkeys(name for table in trees for name in table.tree.taxa)
    lines = ["#NEXUS", f"[Note that {ASYMMETRY_WARNING}.]"]
    lines += ["begin taxa;", f"\tdimensions ntax={len(taxa)};", "\ttaxlabels"]
    lines += [f"\t\t{_word(name)}" for name in taxa]
    lines += ["\t;", "end;", "begin trees;"]
    for number, table in enumerate(trees, 1):
        lines.append(f"\ttree species_tree_{number} = [&R] {_tree_text(table, terminal_length)}")
    lines += ["end;", "begin localpp;", *(f"\tresult '{_result(table)}';" for table in trees)]
    return "\n".join([*lines, "end;", ""])


def dendropy_tree(table: BranchTable) -> Any:
    import dendropy

    fields, lengths = _fields(table), node_lengths(table, None, halve_root=True)
    namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    nodes: list[Any] = []
    for index, below in enumerate(table.tree.children):
        taxon = None if below else namespace.new_taxon(table.tree.name(index))
        node = dendropy.Node(taxon=taxon, edge_length=lengths.get(index))
        node.set_child_nodes([nodes[child] for child in below])
        for name, value in fields.get(index, {}).items():
            node.annotations.add_new(name, value)
        nodes.append(node)
    return dendropy.Tree(seed_node=nodes[-1], taxon_namespace=namespace)
