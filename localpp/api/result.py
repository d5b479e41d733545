"""A scored species tree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from localpp.base.errors import InputError
from localpp.output import annotation
from localpp.scoring.table import BranchTable

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from os import PathLike

    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ScoredTree:
    """What `score` and `infer` return: a species tree with values on its branches.

    `table[name]` gives a column of `to_dataframe` as a NumPy array, and `table.columns` the names.
    """

    def __init__(self, table: BranchTable) -> None:
        self.table = table

    def __repr__(self) -> str:
        taxa, genes = len(self.table.tree.taxa), self.table.gene_count
        source = "" if genes is None else f" from {genes:,} genes"
        return f"<{type(self).__name__} of {taxa:,} taxa{source}>"

    @property
    def prior_rate(self) -> float:
        """The λ that was used: the estimate, if `auto` was asked for."""
        return self.table.required_rate

    @property
    def quartet_score(self) -> int | None:
        """The gene-tree quartets that the species tree shares; None if it has a polytomy."""
        return self.table.quartet_score

    @property
    def normalized_quartet_score(self) -> float | None:
        """`quartet_score` as a share of the quartets that the gene trees resolve."""
        resolved = self.table.resolved_quartets
        return None if self.quartet_score is None or not resolved else self.quartet_score / resolved

    @property
    def constraint_cost(self) -> float:
        """How much higher a score the search found without its constraint; 0 if it had none."""
        return self.table.constraint_cost

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before trusting the result, or some of its branches."""
        return list(self.table.warnings)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each internal branch."""
        from localpp.output.table import branch_frame

        return branch_frame(self.table)

    def per_gene(self) -> pd.DataFrame:
        """A row for each gene and each branch that it informs. Needs `per_gene=True`."""
        from localpp.output.table import gene_frame

        return gene_frame(self.table)

    def to_newick(self, annotation_level: int = 3, *, terminal_length: float | None = None) -> str:
        """The tree with the labels of ASTRAL's `-t`, and a placeholder for unknown lengths."""
        return annotation.newick(self.table, annotation_level, terminal_length)

    def to_nexus(self, *, terminal_length: float | None = None) -> str:
        """The tree with every value as a field that FigTree, ggtree and `read_scored` read."""
        from localpp.output.nexus import nexus

        return nexus([self.table], terminal_length)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        outgroup: str | Sequence[str] = (),
        ladderize: bool = False,
        italic: bool = False,
        rename: Mapping[str, str] | str | PathLike[str] | None = None,
        subtree: Sequence[str] = (),
        fold: Mapping[str, Sequence[str]] | None = None,
        colour: Mapping[str, str | Sequence[str]] | None = None,
        label: str | Sequence[str] | None = None,
        length_units: Literal["coalescent", "calibrated", "substitutions"] | None = None,
        cladogram: bool = False,
        pies: bool = True,
        intervals: bool = False,
        width: float | None = None,
        height: float | None = None,
        texts: Mapping[str, str] | None = None,
        rings: Mapping[str, Literal["rises", "falls"]] | None = None,
        caption: str | None = None,
    ) -> Figure:
        """Draw the tree in a new Matplotlib figure, or in `ax`, and return the figure.

        outgroup: root on these taxa.
        ladderize: put the larger clade first at each node.
        italic: set names in italics, with spaces for underscores.
        rename: the names to print, as a dictionary or a file of two columns.
        subtree: draw only the smallest clade that holds these taxa.
        fold: for each name, the taxa whose smallest clade is drawn as a triangle with that name.
        colour: likewise, the clades that each get a colour and a line in the key.
        label: the columns of `to_dataframe` to write on the branches; by default `pp1`.
        length_units: which lengths to draw; by default those of `to_newick`.
        cladogram, pies: whether to ignore lengths, and whether to draw the shares of quartets.
        intervals: draw each length's 95% interval as a bar.
        width, height: in millimetres. By default it is 170 wide, and as tall as the tree needs.
        texts, rings: by branch id, your own labels, and which branches to ring in green or red.
        caption: your own words on what the labels mean.
        """
        from localpp.output.drawing.marks import own_marks
        from localpp.output.drawing.tree import Drawing
        from localpp.output.drawing.view import View

        if ax is not None and (width or height):
            raise InputError("`ax` has its own size, so `width` and `height` cannot be given")
        view = View(
            outgroup=outgroup,
            ladderize=ladderize,
            italic=italic,
            rename=rename,
            subtree=subtree,
            fold=fold or {},
            colour=colour or {},
            label=label,
            length_units=length_units,
            cladogram=cladogram,
            pies=pies,
            intervals=intervals,
            width=width,
            height=height,
        )
        marks = own_marks(self.table, view, texts, rings or {}, caption)
        drawing = Drawing(self.table, view, marks)
        return drawing.whole() if ax is None else drawing.into(ax)

    def _repr_png_(self) -> bytes:
        """For notebooks. Of a large tree it is the first page, with its big clades folded."""
        from localpp.output.drawing.tree import Drawing
        from localpp.output.drawing.view import View

        (page,) = Drawing(self.table, View(ladderize=True)).pages(most=1)
        return page._repr_png_()

    def tagged_families(self) -> str:
        """The gene families in Newick, rooted, with the label D on each duplication."""
        from localpp.output.families import tagged_newick

        return tagged_newick(self.table.families)

    def to_dendropy(self) -> Any:
        """A DendroPy `Tree` whose nodes carry the fields of `to_nexus` as annotations."""
        from localpp.output.nexus import dendropy_tree

        return dendropy_tree(self.table)


def read_scored(path: str | PathLike[str]) -> ScoredTree:
    """Read a scored tree back; of several, the first.

    From `to_nexus` it comes back with every value, note and warning, and its prior's rate. From
    the labels of `-t 2` (ASTER: `-u 2`), the rate is recovered and the other columns derived.
    """
    from localpp.output.scored import read_table, require_frequencies

    require_frequencies(table := read_table(path), path)
    return ScoredTree(table)
