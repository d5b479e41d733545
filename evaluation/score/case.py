"""What a support or a length method is given: a species tree, scored on gene trees."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

import localpp
from evaluation.score.candidates import candidate_keys
from evaluation.settings.config import External
from evaluation.settings.experiment import Case
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.settings.variants import Scoring, Treatment
from evaluation.storage.replicate import StoredReplicate
from evaluation.trees.exchange import samples_by_species
from localpp import TreeSet
from localpp.api.result import branch_values
from localpp.compiling.jit import Array
from localpp.genes.gene_set import Genes
from localpp.scoring.numbers import branch_numbers
from localpp.scoring.values import BranchValues


class Lengths(NamedTuple):
    length: Array
    length_low: Array
    length_high: Array
    further: Mapping[str, Array | float] = MappingProxyType({})  # columns that go with them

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
    genes: Genes  # already collapsed, if the scoring asks for that
    species_tree: TreeSet
    replicate: StoredReplicate
    identity: Identity
    external: External | None

    @cached_property
    def values(self) -> BranchValues:
        """localpp's own result, whose order of branches every method follows."""
        samples = samples_by_species(self.genes, self.species_tree.taxa)
        has_individuals = len(self.genes.species) > len(samples)
        scored = localpp.score(
            self.genes.trees,
            self.species_tree,
            samples=samples if has_individuals else None,
            prior_rate=self.prior_rate,
            normalization=self.scoring.normalization,
            weight=self.scoring.weight,
            threads=1,
        )
        return branch_values(scored)

    @cached_property
    def numbers(self) -> dict[str, Array]:
        """The columns of `localpp score --table`."""
        return branch_numbers(self.values)

    @cached_property
    def candidates(self) -> Array:
        """The split keys of each branch's three topologies."""
        return candidate_keys(self.values.tree, self.values.branches, self.species_tree.taxa)
