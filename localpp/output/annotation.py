"""Newick labels and `freqQuad.csv`, in the forms that ASTRAL's `-t` gives."""

import math
from collections.abc import Callable

from localpp.base.errors import InputError
from localpp.scoring.values import BranchValues
from localpp.statistics.hypotheses import polytomy_p_values
from localpp.trees.branches import TOPOLOGIES, group_names
from localpp.trees.tree import Tree

LEVELS = (0, 1, 2, 3, 4, 8, 10, 16, 32)
FREQ_QUAD_LEVELS = (16, 32)


def _full(value: float) -> str:
    """Every digit, with exponents as Java writes them: 3.2E-9."""
    text = repr(float(value))
    if "e" not in text:
        return text
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{int(exponent)}"


def _rounded(value: float, decimals: int = 2) -> str:
    return "NA" if math.isnan(value) else f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def _three(name: str, values: list[float], spell: Callable[[float], str]) -> str:
    return ";".join(f"{name}{number}={spell(value)}" for number, value in enumerate(values, 1))


def _quartets_around(values: BranchValues) -> list[int]:
    """ASTRAL's QC: the ways to take one sample from each group around a branch."""
    below = [0]
    for samples in values.samples:
        below.append(below[-1] + (len(samples) or 1))
    sizes = [below[end] - below[first] for first, end in values.tree.leaf_range]
    groups = ([sizes[node] for node in branch.groups] for branch in values.branches)
    return [math.prod(three) * (below[-1] - sum(three)) for three in groups]


def _further(values: BranchValues, row: int) -> str:
    """Where the branch itself has another length, the label says so, and keeps the usual one."""
    columns = {"coalescent_length": values.lengths, **values.further} if values.further else {}
    known = {name: own[row] for name, own in columns.items() if not math.isnan(own[row])}
    return "".join(f";{name}={_full(value)}" for name, value in known.items())


def _labeller(values: BranchValues, level: int) -> Callable[[int], str]:
    q, f = values.quartet_support.tolist(), values.frequencies.tolist()
    pp = values.posteriors.tolist()
    if level == 1:
        return lambda row: _rounded(100 * q[row][0])
    if level == 2:
        around = _quartets_around(values)
        return lambda row: (
            f"'[{_three('q', q[row], _full)};{_three('f', f[row], _full)};"
            f"{_three('pp', pp[row], _full)};QC={around[row]};"
            f"EN={_full(round(values.effective_genes[row], 10))}{_further(values, row)}]'"
        )
    if level == 3:
        return lambda row: _rounded(pp[row][0])
    if level == 8:
        return lambda row: f"'[{_three('q', q[row], _rounded)}]'"
    if level == 10:
        p_values = polytomy_p_values(values.frequencies)
        return lambda row: _rounded(p_values[row], 5)
    return lambda row: f"'[{_three('pp', pp[row], _rounded)}]'"


def _node_names(values: BranchValues) -> dict[int, str]:
    """ASTRAL's N0, N1, ... in postorder, where a species with several samples takes a number."""
    tree = values.tree
    numbered = [
        node
        for node, below in enumerate(tree.children)
        if below or len(values.samples[tree.leaf_range[node][0]]) > 1
    ]
    return {node: f"N{number}" for number, node in enumerate(numbered) if tree.children[node]}


def node_lengths(values: BranchValues, placeholder: float | None) -> dict[int, float]:
    """The length above each node that has one.

    In coalescent units both root edges get the whole, as in ASTRAL.
    """
    if placeholder is not None and not 0 <= placeholder < math.inf:
        raise InputError(f"the terminal length must be 0 or more, not {placeholder}")
    lengths = {}
    if placeholder is not None:
        below_root = enumerate(values.tree.children[:-1])
        lengths = {node: 0.0 if below else float(placeholder) for node, below in below_root}
    if values.substitutions is not None:
        known = enumerate(values.substitutions.tolist())
        return lengths | {node: length for node, length in known if not math.isnan(length)}
    lengths |= {node: float(values.best_lengths[row]) for node, row in values.row_of_node.items()}
    return lengths | {
        leaf: float(values.length_from(f)) for leaf, f in values.counts.terminal.items()
    }


def _labelled(tree: Tree, labels: dict[int, str], lengths: dict[int, float]) -> str:
    def suffix(node: int) -> str:
        label = labels.get(node, "")
        return f"{label}:{_full(lengths[node])}" if node in lengths else label

    return tree.newick(suffix)


def newick(values: BranchValues, level: int, terminal_length: float | None) -> str:
    if level not in LEVELS:
        raise InputError(f"the annotation level must be one of {LEVELS}, not {level!r}")
    if level == 0:
        return values.tree.newick()
    label = _labeller(values, level)
    labels = _node_names(values) if level in FREQ_QUAD_LEVELS else {}
    labels |= {node: labels.get(node, "") + label(row) for node, row in values.row_of_node.items()}
    return _labelled(values.tree, labels, node_lengths(values, terminal_length))


def aster_newick(values: BranchValues, terminal_length: float | None) -> str:
    """ASTER's detailed labels, in which topology 2 pairs the left child with the sister."""
    lengths, rows = node_lengths(values, terminal_length), values.row_of_node

    def label(row: int) -> str:
        f, pp, q = (
            _three(name, triples[row, [0, 2, 1]].tolist(), "{:.6g}".format)
            for name, triples in (
                ("f", values.frequencies),
                ("pp", values.posteriors),
                ("q", values.quartet_support),
            )
        )
        length, posterior = values.best_lengths[row], values.posteriors[row, 0]
        substitutions = values.further.get("length_substitutions")
        more = "" if substitutions is None else f"SULength={substitutions[row]:.6g};"
        if values.calibrated:
            more += f"coalescent_length={values.lengths[row]:.6g};length_calibrated={length:.6g};"
        return f"'[CULength={length:.6g};{more}{f};localPP={posterior:.6g};{pp};{q}]'"

    return _labelled(values.tree, {node: label(row) for node, row in rows.items()}, lengths)


def with_percentages(tree: Tree, percentages: dict[int, float], lengths: dict[int, float]) -> str:
    labels = {node: _full(round(percentage, 4)) for node, percentage in percentages.items()}
    return _labelled(tree, labels, lengths)


def freq_quad(values: BranchValues, level: int) -> str:
    """Node, topology, groups, posterior (level 16) or quartet support (32), f, effective genes."""
    tree, names = values.tree, _node_names(values)
    samples = dict(zip(tree.taxa, values.samples, strict=True))
    shown = values.posteriors if level == 16 else values.quartet_support
    lines = []
    for row, branch in enumerate(values.branches):
        if not values.has_values[row]:
            continue
        groups = [
            "{" + ", ".join(name for taxon in taxa for name in samples[taxon] or [taxon]) + "}"
            for taxa in group_names(tree, branch)
        ]
        for column, pairs in enumerate(TOPOLOGIES):
            split = "#".join(f"{groups[one]}|{groups[other]}" for one, other in pairs)
            numbers = (
                shown[row, column],
                values.frequencies[row, column],
                values.effective_genes[row],
            )
            lines.append(
                "\t".join([names[branch.node], f"t{column + 1}", split, *map(_full, numbers)])
            )
    return "".join(line + "\n" for line in lines)
