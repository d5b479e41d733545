"""Newick labels and `freqQuad.csv`, in the forms that ASTRAL's `-t` gives."""

import math
from collections.abc import Callable

from localpp.base.errors import InputError
from localpp.output.nhx import with_comment
from localpp.scoring.columns import COLUMNS, LENGTH_COLUMNS
from localpp.scoring.table import BranchTable
from localpp.trees.branches import TOPOLOGIES, group_names
from localpp.trees.tree import Tree

LEVELS = (0, 1, 2, 3, 4, 8, 10, 16, 32)
FREQ_QUAD_LEVELS = (16, 32)


def _exact(value: float) -> str:
    """Every digit, with exponents as Java writes them: 3.2E-9."""
    text = repr(float(value))
    if "e" not in text:
        return text
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent)}"


def _rounded(value: float, decimals: int = 2) -> str:
    return "NA" if math.isnan(value) else f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def _three(name: str, values: list[float], as_text: Callable[[float], str]) -> str:
    return ";".join(f"{name}{number}={as_text(value)}" for number, value in enumerate(values, 1))


def _quartets_around(table: BranchTable) -> list[int]:
    """ASTRAL's QC: the ways to take one sample from each group around a branch."""
    below = [0]
    for taxon in table.tree.taxa:
        below.append(below[-1] + len(table.samples_of(taxon)))
    sizes = [below[end] - below[first] for first, end in table.tree.leaf_range]
    groups = ([sizes[node] for node in branch.groups] for branch in table.branches)
    return [math.prod(three) * (below[-1] - sum(three)) for three in groups]


def _added_fields(table: BranchTable, row: int) -> str:
    """Where the branch itself has another length, the label says so, and keeps the usual one."""
    added = {n: table[n] for n in table.columns if n in COLUMNS and COLUMNS[n].in_label}
    columns = {"coalescent_length": table["length"], **added} if added else {}
    known = {name: own[row] for name, own in columns.items() if not math.isnan(own[row])}
    return "".join(f";{name}={_exact(value)}" for name, value in known.items())


def _labeller(table: BranchTable, level: int) -> Callable[[int], str]:
    q, f, pp = (table.triple(name).tolist() for name in ("q", "f", "pp"))
    if level == 1:
        return lambda row: _rounded(100 * q[row][0])
    if level == 2:
        around = _quartets_around(table)
        return lambda row: (
            f"'[{_three('q', q[row], _exact)};{_three('f', f[row], _exact)};"
            f"{_three('pp', pp[row], _exact)};QC={around[row]};"
            f"EN={_exact(round(table['effective_genes'][row], 10))}{_added_fields(table, row)}]'"
        )
    if level == 3:
        return lambda row: _rounded(pp[row][0])
    if level == 8:
        return lambda row: f"'[{_three('q', q[row], _rounded)}]'"
    if level == 10:
        return lambda row: _rounded(table["polytomy_p"][row], 5)
    return lambda row: f"'[{_three('pp', pp[row], _rounded)}]'"


def _node_names(table: BranchTable) -> dict[int, str]:
    """ASTRAL's N0, N1, ... in postorder, where a species with several samples takes a number."""
    tree = table.tree
    numbered = [
        node
        for node, below in enumerate(tree.children)
        if below or len(table.samples_of(tree.name(node))) > 1
    ]
    return {node: f"N{number}" for number, node in enumerate(numbered) if tree.children[node]}


def node_lengths(
    table: BranchTable, placeholder: float | None, halve_root: bool = False
) -> dict[int, float]:
    """The length above each node that has one.

    In coalescent units both root edges get their branch's whole length, as in ASTRAL. With
    `halve_root`, and in substitutions, they share it, so that distances come out right.
    """
    if placeholder is not None and not 0 <= placeholder < math.inf:
        raise InputError(f"the terminal length must be 0 or more, not {placeholder}")
    tree, unit, lengths = table.tree, table.units[0], {}
    if placeholder is not None:
        below_root = enumerate(tree.children[:-1])
        lengths = {node: 0.0 if below else float(placeholder) for node, below in below_root}
    in_substitutions = unit == "substitutions"
    for branch, length in zip(table.branches, table[LENGTH_COLUMNS[unit]].tolist(), strict=True):
        if not math.isnan(length):
            edges = {branch.node, branch.twin}
            share = len(edges) if halve_root or in_substitutions else 1
            lengths |= dict.fromkeys(edges, length / share)
    terminal = table.terminal.get(unit if in_substitutions else "coalescent", {})
    top = tree.children[tree.root]
    for leaf, below in enumerate(tree.children):
        if not below and tree.name(leaf) in terminal:
            edges = set(top) if in_substitutions and len(top) == 2 and leaf in top else {leaf}
            lengths |= dict.fromkeys(edges, terminal[tree.name(leaf)] / len(edges))
    return lengths


def _labelled(tree: Tree, labels: dict[int, str], lengths: dict[int, float]) -> str:
    def suffix(node: int) -> str:
        label = labels.get(node, "")
        return f"{label}:{_exact(lengths[node])}" if node in lengths else label

    return tree.newick(suffix)


def newick(table: BranchTable, level: int, terminal_length: float | None) -> str:
    if level not in LEVELS:
        raise InputError(f"the annotation level must be one of {LEVELS}, not {level!r}")
    if level == 0:
        return table.tree.newick()
    label = _labeller(table, level)
    labels = _node_names(table) if level in FREQ_QUAD_LEVELS else {}
    labels |= {node: labels.get(node, "") + label(row) for node, row in table.row_of_node.items()}
    return with_comment(_labelled(table.tree, labels, node_lengths(table, terminal_length)), table)


def aster_newick(table: BranchTable, terminal_length: float | None) -> str:
    """ASTER's detailed labels, in which topology 2 pairs the left child with the sister."""
    lengths, rows = node_lengths(table, terminal_length), table.row_of_node
    triples = {name: table.triple(name)[:, [0, 2, 1]].tolist() for name in ("f", "pp", "q")}
    sources = {"CULength": "length"}
    if "substitutions" in table.units:
        sources["SULength"] = LENGTH_COLUMNS["substitutions"]
    if "calibrated" in table.units:
        calibrated = LENGTH_COLUMNS["calibrated"]
        sources |= {"CULength": calibrated, "coalescent_length": "length", calibrated: calibrated}

    def label(row: int) -> str:
        f, pp, q = (_three(name, own[row], "{:.6g}".format) for name, own in triples.items())
        head = ";".join(f"{key}={table[column][row]:.6g}" for key, column in sources.items())
        return f"'[{head};{f};localPP={triples['pp'][row][0]:.6g};{pp};{q}]'"

    labels = {node: label(row) for node, row in rows.items()}
    return with_comment(_labelled(table.tree, labels, lengths), table)


def with_percentages(tree: Tree, percentages: dict[int, float], lengths: dict[int, float]) -> str:
    labels = {node: _exact(round(percentage, 4)) for node, percentage in percentages.items()}
    return _labelled(tree, labels, lengths)


def freq_quad(table: BranchTable, level: int) -> str:
    """Node, topology, groups, posterior (level 16) or quartet support (32), f, effective genes."""
    tree, names = table.tree, _node_names(table)
    shown, frequencies = table.triple("pp" if level == 16 else "q"), table.frequencies
    lines = []
    for row, branch in enumerate(table.branches):
        if not table.has_values[row]:
            continue
        groups = [
            "{" + ", ".join(name for taxon in taxa for name in table.samples_of(taxon)) + "}"
            for taxa in group_names(tree, branch)
        ]
        for column, pairs in enumerate(TOPOLOGIES):
            split = "#".join(f"{groups[one]}|{groups[other]}" for one, other in pairs)
            numbers = shown[row, column], frequencies[row, column], table["effective_genes"][row]
            cells = [names[branch.node], f"t{column + 1}", split, *map(_exact, numbers)]
            lines.append("\t".join(cells))
    return "".join(line + "\n" for line in lines)
