"""Scored trees for viewers and for DendroPy, with each value as a named field."""

import math
import re
from collections.abc import Sequence
from typing import Any

from localpp.output.annotation import node_lengths
from localpp.output.cautions import ASYMMETRY_WARNING
from localpp.scoring.numbers import branch_numbers, concordance_numbers
from localpp.scoring.values import BranchValues


def _fields(values: BranchValues) -> dict[int, dict[str, str | float]]:
    numbers = branch_numbers(values) | concordance_numbers(values) | values.further
    # Viewers keep the name `length` for the branch as it is drawn.
    numbers["coalescent_length"] = numbers.pop("length")
    return {
        node: {"branch_id": values.ids[row]}
        | {
            name: float(column[row])
            for name, column in numbers.items()
            if not math.isnan(column[row])
        }
        for node, row in values.row_of_node.items()
    }


def _drawn_lengths(values: BranchValues, terminal_length: float | None) -> dict[int, float]:
    """The root's two edges share their branch's length, so that distances come out right."""
    lengths = node_lengths(values, terminal_length)
    for branch in values.branches if values.substitutions is None else ():
        if branch.twin != branch.node and branch.node in lengths:
            lengths[branch.node] = lengths[branch.twin] = lengths[branch.node] / 2
    return lengths


def _word(name: str) -> str:
    return (
        name
        if re.fullmatch(r"[A-Za-z][\w.]*", name, re.ASCII)
        else "'" + name.replace("'", "''") + "'"
    )


def _tree_text(values: BranchValues, terminal_length: float | None) -> str:
    # ggtree's reader finds nodes by their colons, and shifts the fields if a length is absent.
    placeholder = 1.0 if terminal_length is None else terminal_length
    fields, lengths = _fields(values), _drawn_lengths(values, placeholder)

    def suffix(node: int) -> str:
        pairs = [
            f'{name}="{value}"' if isinstance(value, str) else f"{name}={value:.8g}"
            for name, value in fields.get(node, {}).items()
        ]
        comment = f"[&{','.join(pairs)}]" if pairs else ""
        return f"{comment}:{lengths[node]:.8g}" if node in lengths else comment

    return values.tree.newick(suffix, _word)


def nexus(trees: Sequence[BranchValues], terminal_length: float | None) -> str:
    taxa = dict.fromkeys(name for values in trees for name in values.tree.taxa)
    lines = ["#NEXUS", f"[Note that {ASYMMETRY_WARNING}.]"]
    lines += ["begin taxa;", f"\tdimensions ntax={len(taxa)};", "\ttaxlabels"]
    lines += [f"\t\t{_word(name)}" for name in taxa]
    lines += ["\t;", "end;", "begin trees;"]
    for number, values in enumerate(trees, 1):
        lines.append(f"\ttree species_tree_{number} = [&R] {_tree_text(values, terminal_length)}")
    return "\n".join([*lines, "end;", ""])


def dendropy_tree(values: BranchValues) -> Any:
    import dendropy

    fields, lengths = _fields(values), _drawn_lengths(values, None)
    namespace = dendropy.TaxonNamespace(is_case_sensitive=True)
    nodes: list[Any] = []
    for index, below in enumerate(values.tree.children):
        taxon = None if below else namespace.new_taxon(values.tree.name(index))
        node = dendropy.Node(taxon=taxon, edge_length=lengths.get(index))
        node.set_child_nodes([nodes[child] for child in below])
        for name, value in fields.get(index, {}).items():
            node.annotations.add_new(name, value)
        nodes.append(node)
    return dendropy.Tree(seed_node=nodes[-1], taxon_namespace=namespace)
