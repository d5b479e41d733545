"""A scored species tree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from localpp.base.errors import InputError
from localpp.output import annotation
from localpp.scoring.values import BranchValues

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from os import PathLike

    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ScoredTree:
    """What `score` and `infer` return: a species tree with values on its branches."""

    def __init__(self, values: BranchValues) -> None:
        self._values = values

    def __repr__(self) -> str:
        taxa, genes = len(self._values.tree.taxa), len(self._values.gene_names)
        return f"<{type(self).__name__} of {taxa:,} taxa from {genes:,} genes>"

    @property
    def prior_rate(self) -> float:
        """The λ that was used: the estimate, if `auto` was asked for."""
        return self._values.prior_rate

    @property
    def quartet_score(self) -> int | None:
        """The gene-tree quartets that the species tree shares; None if it has a polytomy."""
        return self._values.counts.agreeing_quartets

    @property
    def normalized_quartet_score(self) -> float | None:
        """`quartet_score` as a share of the quartets that the gene trees resolve."""
        resolved = self._values.counts.resolved_quartets
        return None if self.quartet_score is None or not resolved else self.quartet_score / resolved

    @property
    def constraint_cost(self) -> float:
        """How much higher a score the search found without its constraint; 0 if it had none."""
        return self._values.constraint_cost

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before trusting some of the branches."""
        from localpp.output.cautions import caution_messages

        return caution_messages(self._values)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each internal branch."""
        from localpp.output.table import branch_table

        return branch_table(self._values)

    def per_gene(self) -> pd.DataFrame:
        """A row for each gene and each branch that it informs. Needs `per_gene=True`."""
        from localpp.output.table import gene_table

        return gene_table(self._values)

    def to_newick(self, annotation_level: int = 3, *, terminal_length: float | None = None) -> str:
        """The tree with the labels of ASTRAL's `-t`, and a placeholder for unknown lengths."""
        return annotation.newick(self._values, annotation_level, terminal_length)

    def to_nexus(self, *, terminal_length: float | None = None) -> str:
        """The tree with every value as a field that FigTree and ggtree read."""
        from localpp.output.nexus import nexus

        return nexus([self._values], terminal_length)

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
        label: str | Sequence[str] | None = None,
        length_units: Literal["coalescent", "calibrated", "substitutions"] | None = None,
        cladogram: bool = False,
        pies: bool = True,
        width: float | None = None,
        height: float | None = None,
    ) -> Figure:
        """Draw the tree in a new Matplotlib figure, or in `ax`, and return the figure.

        outgroup: root on these taxa.
        ladderize: put the larger clade first at each node.
        italic: set names in italics, with spaces for underscores.
        rename: the names to print, as a dictionary or a file of two columns.
        subtree: draw only the smallest clade that holds these taxa.
        fold: for each name, the taxa whose smallest clade is drawn as a triangle with that name.
        label: the columns of `to_dataframe` to write on the branches; by default `pp1`.
        length_units: which lengths to draw; by default those of `to_newick`.
        cladogram, pies: whether to ignore lengths, and whether to draw the shares of quartets.
        width, height: in millimetres. By default it is 170 wide, and as tall as the tree needs.
        """
        from localpp.output.annotated import annotated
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
            label=label,
            length_units=length_units,
            cladogram=cladogram,
            pies=pies,
            width=width,
            height=height,
        )
        drawing = Drawing(annotated(self._values), view)
        return drawing.whole() if ax is None else drawing.into(ax)

    def _repr_png_(self) -> bytes:
        """For notebooks. Of a large tree it is the first page, with its big clades folded."""
        from localpp.output.annotated import annotated
        from localpp.output.drawing.tree import Drawing
        from localpp.output.drawing.view import View

        (page,) = Drawing(annotated(self._values), View(ladderize=True)).pages(most=1)
        return page._repr_png_()

    def tagged_families(self) -> str:
        """The gene families in Newick, rooted, with the label D on each duplication."""
        from localpp.output.families import tagged_newick

        return tagged_newick(self._values.families)

    def to_dendropy(self) -> Any:
        """A DendroPy `Tree` whose nodes carry the fields of `to_nexus` as annotations."""
        from localpp.output.nexus import dendropy_tree

        return dendropy_tree(self._values)


def branch_values(scored: ScoredTree) -> BranchValues:
    """The arrays behind a result, for the command line and the benchmark."""
    return scored._values
