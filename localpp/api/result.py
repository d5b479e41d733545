"""A scored species tree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from localpp.output import annotation
from localpp.scoring.values import BranchValues

if TYPE_CHECKING:
    import pandas as pd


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
