"""Three bars for each of some branches: the quartet support of its topologies."""

from collections.abc import Sequence

from localpp.base.errors import InputError
from localpp.output.drawing.marks import FOOTNOTES, MISFIT_SENTENCE, footnote_signs
from localpp.output.drawing.sketch import display_names
from localpp.output.drawing.style import (
    ALARM,
    COLOURS,
    POINTS_A_MILLIMETRE,
    Picture,
    warn_of_missing_letters,
    write,
)
from localpp.output.drawing.view import View
from localpp.scoring.columns import SUPPORT
from localpp.scoring.table import BranchTable
from localpp.trees.branches import group_names, topology_texts

_DEFAULT_BARS = 12


def _chosen_rows(table: BranchTable, ids: Sequence[str]) -> list[int]:
    rows = {name: row for row, name in enumerate(table.ids) if table.has_values[row]}
    for name in (name for name in ids if name not in rows):
        raise InputError(f"no branch with values has the id {name}; --table and --ids show them")
    if not rows:
        raise InputError("no branch of the tree has values, so there are no bars to draw")
    weakest = sorted(rows.values(), key=lambda row: table[SUPPORT][row])
    return [rows[name] for name in ids] or weakest[:_DEFAULT_BARS]


def bar_figure(table: BranchTable, ids: Sequence[str], view: View) -> Picture:
    """For these branches, or else the least supported."""
    rows, names = _chosen_rows(table, ids), display_names(table, view)
    warn_of_missing_letters(names.values())
    inch = 72 / POINTS_A_MILLIMETRE
    columns = 1 if view.width else min(2, len(rows))
    lines = -(-len(rows) // columns)
    width = view.width / inch if view.width else 5.8 * columns
    height = view.height / inch if view.height else 1.6 * lines + 0.3
    figure = Picture(figsize=(width, height), layout="constrained")
    signs = footnote_signs(table)
    for position, row in enumerate(rows, 1):
        axes = figure.add_subplot(lines, columns, position, xlim=(0, 1), ylim=(2.4, -0.9))
        groups = group_names(table.tree, table.branches[row])
        topologies = topology_texts([[names[taxon] for taxon in group] for group in groups], str)
        shares, posteriors = table.triple("q")[row], table.triple("pp")[row]
        axes.barh(range(3), shares, height=0.42, color=COLOURS)
        axes.axvline(1 / 3, color="#999999", ls=":", lw=0.8)
        for line, share in enumerate(shares):
            style = "italic" if view.italic else "normal"
            write(axes, 0.005, line - 0.23, topologies[line], 6.5, va="bottom", style=style)
            write(axes, max(share, 1 / 3) + 0.01, line, f"pp {posteriors[line]:.2f}", 7)
        title = f"{table.ids[row]}: {table['effective_genes'][row]:.0f} effective genes"
        title += "".join(f"\n{FOOTNOTES[sign]}" for sign in signs[row])
        axes.set_title(title, fontsize=9, loc="left")
        axes.set_yticks(range(3), ["q1", "q2", "q3"])
        axes.tick_params(labelsize=7)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Quartet support; the dotted line is 1/3", fontsize=9)
    if table.is_misfit:
        figure.suptitle(MISFIT_SENTENCE, color=ALARM, fontsize=8, weight="bold", wrap=True)
    return figure
