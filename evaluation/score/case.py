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
from evaluation.external.inputs import Inputs, outgroup_of
from evaluation.external.output import Output
from evaluation.score.candidates import candidate_keys, looked_up, true_lengths
from evaluation.settings.experiment import Case
from evaluation.settings.external import External
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity, program_seed
from evaluation.settings.variants import Scoring, Treatment
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import Alignments, ScoredTree, TreeSet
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


@dataclass(frozen=True)
class ScoredCase:
    labels: Case
    scoring: Scoring
    model: Model
    treatment: Treatment
    prior_rate: float | Literal["auto"]
    whole_genes: Genes
    species_tree: TreeSet
    replicate: StoredReplicate
    identity: Identity
    external: External | None

    @property
    def samples(self) -> dict[str, list[str]] | None:
        """Each species' leaves; None where the leaves are the species themselves."""
        samples = self.whole_genes.samples(self.species_tree.taxa)
        return samples if len(self.whole_genes.species) > len(samples) else None

    @cached_property
    def genes(self) -> Genes:
        """Collapsed as the scoring asks, for the methods that cannot do that themselves."""
        return self.whole_genes.collapsed(self.scoring.collapse, self.scoring.collapse_length)

    @property
    def outgroup(self) -> list[str]:
        """The smaller side of the true root, or one taxon of it if the scored tree lacks it."""
        truth, scored = self.replicate.species_tree, Tree.from_set(self.species_tree)
        outgroup = outgroup_of(truth)
        sides = set(outgroup), set(truth.taxa) - set(outgroup)
        is_clade = any(set(scored.clade(node)) in sides for node in range(len(scored)))
        return outgroup if is_clade else outgroup[:1]

    def alignments(self) -> Alignments:
        """Those of all the genes, even where the scoring leaves some out."""
        genes = self.replicate.genes(self.labels.gene_trees, self.labels.genes)
        assert genes is not None
        count = len(genes.trees)
        return alignments_again(
            self.replicate, count, self.model, self.labels.gene_trees, self.treatment, self.identity
        )

    @cached_property
    def external_output(self) -> Output:
        """One call of the user's own method serves its supports and its lengths."""
        assert self.external is not None

        def checked(output: Output) -> Output:
            output.topology()
            return output

        species, seed = self.species_tree.taxa, program_seed(self.identity.rng("external support"))
        outgroup = outgroup_of(self.replicate.species_tree)
        inputs = Inputs(
            self.external,
            self.genes,
            species,
            outgroup,
            self.alignments,
            self.species_tree,
            self.identity.rng("supermatrix") if self.replicate.are_families else None,
        )
        return run_external(self.external, inputs.value_of, species, seed, checked)

    @cached_property
    def ours(self) -> ScoredTree:
        """localpp's own result, whose order of branches every method follows."""
        return localpp.score(
            self.whole_genes.trees,
            self.species_tree,
            samples=self.samples,
            families=self.replicate.are_families,
            prior_rate=self.prior_rate,
            normalization=self.scoring.normalization,
            weight=self.scoring.weight,
            collapse=self.scoring.collapse,
            collapse_length=self.scoring.collapse_length,
            threads=1,
        )

    @cached_property
    def candidates(self) -> Array:
        """The split keys of each branch's three topologies."""
        return candidate_keys(
            self.ours.table.tree, self.ours.table.branches, self.species_tree.taxa
        )

    def lengths_in(self, tree: TreeSet) -> Array:
        """The length that another tree on the same taxa gives to each branch, or NaN."""
        return looked_up(self.candidates[:, 0], true_lengths(tree))
