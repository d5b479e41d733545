"""What the stages have stored about one replicate, and the keys under which they store it."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evaluation.storage.archives import Archives, Key
from evaluation.trees.arrays import Array
from evaluation.trees.genes import Genes
from localpp import TreeSet

MODEL_TREE = ("model",)


@dataclass(frozen=True)
class Keys:
    replicate: int

    @property
    def true_species_tree(self) -> Key:
        return self.replicate, "species", "true"

    @property
    def species_of_leaves(self) -> Key:
        """Stored only where the gene trees' leaves are not the species themselves."""
        return self.replicate, "samples"

    @property
    def are_families(self) -> Key:
        """Stored only where a species' leaves are gene copies, and not individuals."""
        return self.replicate, "families"

    @property
    def true_substitutions(self) -> Key:
        """The true species tree with lengths in substitutions, where they are known."""
        return self.replicate, "species", "substitutions"

    @property
    def sites_and_shapes(self) -> Key:
        """A row for each gene. Stored only where they are those of a user's genes."""
        return self.replicate, "loci"

    @property
    def recombining_tree(self) -> Key:
        """The species tree that recombining loci grow on, with every digit of its times."""
        return self.replicate, "recombining", "species"

    @property
    def recombining_sites(self) -> Key:
        """Each locus's whole length. Both are stored only where loci recombine."""
        return self.replicate, "recombining", "sites"

    @property
    def notes(self) -> Key:
        """What a published replicate lacks, or how a fitted model fails to fit."""
        return self.replicate, "notes"

    @property
    def published_alignments(self) -> Key:
        return self.replicate, "alignments"

    @property
    def aligned_taxa(self) -> Key:
        """A star tree on the sequences of each published alignment."""
        return self.replicate, "aligned-taxa"

    def alignments(self, treatment: str) -> Key:
        """Stored only where a user's programs made them."""
        return self.replicate, "alignments", "made", treatment

    def published_gene_trees(self, kind: str | None) -> Key:
        return self.replicate, "published", kind

    def estimation(self, treatment: str) -> Key:
        """What each part of the genes cost to estimate, or why that failed."""
        return self.replicate, "estimation", treatment

    def gene_trees(self, treatment: str) -> Key:
        return self.replicate, "genes", treatment

    def bootstrap_gene_trees(self, treatment: str) -> Key:
        """An array of gene, bootstrap replicate and node."""
        return self.replicate, "bootstrap-genes", treatment

    def species_tree(self, method: str, treatment: str, genes: int) -> Key:
        return self.replicate, "species", method, treatment, genes

    def attempt(self, method: str, treatment: str, genes: int) -> Key:
        """What an inference cost, or why it failed."""
        return self.replicate, "attempt", method, treatment, genes

    def unmet_need(self, method: str, treatment: str, genes: int) -> Key:
        """Stored in place of an attempt, where the gene trees lack what the method needs."""
        return self.replicate, "unmet", method, treatment, genes

    def bootstrap_species_trees(self, resampling: str, treatment: str, genes: int) -> Key:
        """An array of bootstrap replicate and node."""
        return self.replicate, "bootstrap-species", resampling, treatment, genes


def are_enough(available: int, wanted: int) -> bool:
    """A published replicate may be short of genes. A-200 keeps those that have half of them."""
    return 2 * available >= wanted


class StoredReplicate:
    def __init__(self, archives: Archives, number: int) -> None:
        self.archives, self.keys = archives, Keys(number)
        self._read: dict[Key, TreeSet] = {}

    @cached_property
    def species_tree(self) -> TreeSet:
        return self.archives.trees(self.keys.true_species_tree)

    @cached_property
    def species_of_leaves(self) -> Array:
        if self.keys.species_of_leaves in self.archives:
            return self.archives.array(self.keys.species_of_leaves)
        return np.arange(len(self.species_tree.taxa))

    @property
    def are_families(self) -> bool:
        return self.keys.are_families in self.archives

    @cached_property
    def sites_and_shapes(self) -> Array | None:
        key = self.keys.sites_and_shapes
        return self.archives.array(key) if key in self.archives else None

    def trees(self, key: Key) -> TreeSet | None:
        """None if the replicate came without them, or their method failed on it."""
        if key not in self._read and key in self.archives:
            self._read[key] = self.archives.trees(key)
        return self._read.get(key)

    def estimation(self, treatment: str) -> dict[str, Any]:
        """The attempts on all the parts as one; empty if the genes were not estimated."""
        if (key := self.keys.estimation(treatment)) not in self.archives:
            return {}
        parts = [json.loads(text) for text in self.archives.array(key)]
        return {
            "core_seconds": sum(part["core_seconds"] for part in parts),
            "megabytes": max(part["megabytes"] for part in parts),
            "message": next((part["message"] for part in parts if part["message"]), ""),
        }

    def genes(self, treatment: str, count: int) -> Genes | None:
        if self.estimation(treatment).get("message"):
            return None
        trees = self.trees(self.keys.gene_trees(treatment))
        if trees is None or not are_enough(len(trees), count):
            return None
        return Genes(trees.first(min(count, len(trees))), self.species_of_leaves)
