"""What a support or a length method is given: a species tree, scored on gene trees."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

import numpy as np

import localpp
from evaluation.estimate.job import alignments_again
from evaluation.external.commands import run_external
from evaluation.external.inputs import Inputs
from evaluation.external.output import Output
from evaluation.score.candidates import candidate_keys, looked_up, true_lengths
from evaluation.settings.experiment import Case
from evaluation.settings.external import External
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity, program_seed
from evaluation.settings.variants import Scoring, Treatment
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.copies import single_copy_genes
from evaluation.trees.exchange import samples_by_species
from localpp import Alignments, TreeSet
from localpp.base.arrays import Array
from localpp.genes.gene_set import Genes
from localpp.scoring.table import BranchTable
from localpp.trees.tree import Tree


class Lengths(NamedTuple):
    length: Array
    length_low: Array
    length_high: Array
    further: Mapping[str, Array | float] = MappingProxyType({})  # columns that go with them

    @classmethod
    def without_intervals(cls, length: Array) -> "Lengths":
        return cls(length, np.full(len(length), np.nan), np.full(len(length), np.nan))

    @property
    def columns(self) -> dict[str, Array | float]:
        return dict(zip(self._fields[:3], self[:3], strict=True)) | dict(self.further)


def chosen_genes(replicate: StoredReplicate, case: Case, scoring: Scoring) -> Genes | None:
    genes = replicate.genes(case.gene_trees, case.genes)
    wants_orthologs = scoring.copies == "single" and replicate.are_families
    return single_copy_genes(genes) if genes and wants_orthologs else genes


@dataclass(frozen=True)
class ScoredCase:
    labels: Case
    scoring: Scoring
    model: Model
    treatment: Treatment
    prior_rate: float | Literal["auto"]
    genes: Genes  # already collapsed, if the scoring asks for that
    species_tree: TreeSet
    replicate: StoredReplicate
    identity: Identity
    external: External | None

    @property
    def samples(self) -> dict[str, list[str]] | None:
        """Each species' leaves; None where the leaves are the species themselves."""
        samples = samples_by_species(self.genes, self.species_tree.taxa)
        return samples if len(self.genes.species) > len(samples) else None

    @property
    def whole_genes(self) -> TreeSet:
        """The same genes, with no branch collapsed."""
        genes = chosen_genes(self.replicate, self.labels, self.scoring)
        assert genes is not None
        return genes.trees

    @property
    def outgroup(self) -> list[str]:
        """The smaller side of the true root, or one taxon of it if the scored tree lacks it."""
        truth, scored = Tree.from_set(self.replicate.species_tree), Tree.from_set(self.species_tree)
        outgroup = min(map(truth.clade, truth.children[truth.root]), key=len)
        sides = set(outgroup), set(truth.taxa) - set(outgroup)
        is_clade = any(set(scored.clade(node)) in sides for node in range(len(scored)))
        return outgroup if is_clade else outgroup[:1]

    def alignments(self) -> Alignments:
        """Those of all the genes, even where the scoring leaves some out."""
        genes = self.replicate.genes(self.labels.gene_trees, self.labels.genes)
        assert genes is not None
        count = len(genes.trees)
        return alignments_again(self.replicate, count, self.model, self.treatment, self.identity)

    @cached_property
    def external_output(self) -> Output:
        """One call of the user's own method serves its supports and its lengths."""
        assert self.external is not None

        def checked(output: Output) -> Output:
            output.topology()
            return output

        species, seed = self.species_tree.taxa, program_seed(self.identity.rng("external support"))
        inputs = Inputs(self.genes, species, self.alignments, self.species_tree)
        return run_external(self.external, inputs.write, species, seed, checked)

    @cached_property
    def values(self) -> BranchTable:
        """localpp's own result, whose order of branches every method follows."""
        scored = localpp.score(
            self.genes.trees,
            self.species_tree,
            samples=self.samples,
            families=self.replicate.are_families,
            prior_rate=self.prior_rate,
            normalization=self.scoring.normalization,
            weight=self.scoring.weight,
            threads=1,
        )
        return scored.table

    @cached_property
    def candidates(self) -> Array:
        """The split keys of each branch's three topologies."""
        return candidate_keys(self.values.tree, self.values.branches, self.species_tree.taxa)

    def lengths_in(self, tree: TreeSet) -> Array:
        """The length that another tree on the same taxa gives to each branch, or NaN."""
        return looked_up(self.candidates[:, 0], true_lengths(tree))
