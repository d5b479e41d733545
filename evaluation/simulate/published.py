"""The job that reads a batch of published replicates in place of simulating them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evaluation.settings.experiment import TRUE
from evaluation.settings.folders import ReplicateFolder
from evaluation.settings.model import LengthUnits
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import ReadReplicates
from evaluation.simulate.true_tree import TrueTree
from evaluation.simulate.units import misfit
from evaluation.storage.alignments import PackedAlignments
from evaluation.storage.archives import Archives, Writer, writing
from evaluation.storage.replicate import Keys, are_enough
from evaluation.trees.genes import Genes
from evaluation.trees.shuffle import with_children_shuffled, with_taxa_shuffled
from localpp import Alignments, InputError, TreeSet, read_alignments, read_trees
from localpp.trees.edit import unrooted_values, with_quartets
from localpp.trees.gene_tree import GeneTree, has_values, named_trees
from localpp.trees.treeset import name_key

_ALIGNED = "alignments'"  # as notes call their gene trees; no name in a config can be this
_SIMPHY_LEAF = re.compile(r"(?P<species>.+)_(?P<copy>\d+)_(?P<individual>\d+)")


class _Leaf(NamedTuple):
    species: int
    copy: int
    individual: int


def _renumbered(trees: TreeSet, numbers: Sequence[int], taxa: Sequence[str]) -> TreeSet:
    return replace(trees, taxa=tuple(taxa), nodes=trees.recoded(numbers))


def _in_blind_order(tree: TreeSet, folder: ReplicateFolder, identity: Identity) -> TreeSet:
    """Searches break ties by the order of taxa, so it must not be that of the true tree's leaves.

    Our own exports keep the random order that they were made with.
    """
    if folder.taxon_order:
        order = folder.taxon_order.read_text(encoding="utf-8", errors="replace").splitlines()
        if sorted(order) == sorted(tree.taxa) and tuple(order) != tree.taxa:
            return _renumbered(tree, [order.index(name) for name in tree.taxa], order)
    return with_taxa_shuffled(tree, identity.rng("taxon order"))


def _leaves(genes: TreeSet, species: dict[str, int], species_source: str) -> list[_Leaf]:
    """Whose each leaf is. SimPhy names one `<species>_<gene copy>_<individual>`."""
    found = []
    for taxon, name in enumerate(map(name_key, genes.taxa)):
        parts = _SIMPHY_LEAF.fullmatch(name)
        if name in species:
            found.append(_Leaf(species[name], 0, 0))
        elif parts and parts["species"] in species:
            numbers = int(parts["copy"]), int(parts["individual"])
            found.append(_Leaf(species[parts["species"]], *numbers))
        else:
            place = genes.place(genes.first_tree_with(taxon))
            raise InputError(f"{place}: the leaf {name} is not in {species_source}")
    return found


def _on_shared_leaves(
    gene_sets: dict[str, TreeSet], species_tree: TreeSet, species_source: str
) -> tuple[dict[str, TreeSet], list[_Leaf]]:
    """The sets with their leaves numbered alike, and whose each leaf is."""
    species = {name_key(name): number for number, name in enumerate(species_tree.taxa)}
    leaves = {kind: _leaves(genes, species, species_source) for kind, genes in gene_sets.items()}
    everyone = sorted(set().union(*leaves.values()))
    if unsampled := set(species.values()) - {leaf.species for leaf in everyone}:
        name = species_tree.taxa[min(unsampled)]
        raise InputError(f"{species_source}: no gene tree has the species {name}")
    names = [species_tree.taxa[leaf.species] for leaf in everyone]
    if len(everyone) > len(species):
        names = [
            f"{species_tree.taxa[one.species]}_{one.copy}_{one.individual}" for one in everyone
        ]
    number = {leaf: position for position, leaf in enumerate(everyone)}
    renumbered = {
        kind: _renumbered(genes, [number[leaf] for leaf in leaves[kind]], names)
        for kind, genes in gene_sets.items()
    }
    return renumbered, everyone


def _shortfalls(
    folder: ReplicateFolder, gene_sets: dict[str, TreeSet], counts: Sequence[int]
) -> Iterator[str]:
    if folder.unread:
        yield f"not read, though they hold trees: {', '.join(folder.unread)}; `files` can name them"
    if TRUE not in gene_sets:
        yield "no true gene trees: gene tree error, and all that uses true gene trees, is left out"
    for kind in sorted(folder.estimated_genes.keys() - gene_sets.keys()):
        yield f"no {kind} gene trees"
    for kind, genes in gene_sets.items():
        if len(genes) != len(gene_sets.get(TRUE, genes)):
            yield f"true and {kind} gene trees differ in number: gene tree error is left out"
        for count in (count for count in counts if count > len(genes)):
            fate = "they stand for" if are_enough(len(genes), count) else "it is left out at"
            yield f"only {len(genes)} {kind} gene trees: {fate} {count} genes"


def _stars(loci: Alignments) -> tuple[TreeSet, list[int]]:
    """Each locus's names as a tree, to be matched as a gene tree's are; and its sites."""
    stars, sites = [], []
    for locus in loci:
        nodes = np.append(np.arange(len(locus.taxa)), -len(locus.taxa)).astype(np.int32)
        stars.append((locus.taxa, GeneTree.unsupported(nodes, np.full(len(nodes), np.nan))))
        sites.append(locus.sites)
    return named_trees(loci.names, stars), sites


def _check_pairs(stars: TreeSet, true: TreeSet, folder: Path) -> None:
    if len(stars) != len(true):
        raise InputError(
            f"{folder}: there are {len(stars):,} usable alignments for {len(true):,} true gene "
            "trees. They are paired in order; to go without, leave `true_gene_trees` out"
        )
    for gene in range(len(true)):
        if len(extra := np.setdiff1d(GeneTree.of(stars, gene).taxa, GeneTree.of(true, gene).taxa)):
            raise InputError(
                f"{folder}: {stars.place(gene)} has {true.taxa[extra[0]]}, but {true.place(gene)}, "
                "which is paired with it by their order, does not"
            )


class _Replicate:
    def __init__(
        self, folder: ReplicateFolder, task: ReadReplicates, true: TrueTree, identity: Identity
    ) -> None:
        self._folder, self._task = folder, task
        self._true = true._replace(tree=_in_blind_order(true.tree, folder, identity))
        files = {TRUE: folder.true_genes, **folder.estimated_genes}
        read = {kind: read_trees(paths) for kind, paths in files.items() if paths}
        self._loci = read_alignments(folder.alignments) if folder.alignments else None
        if self._loci:
            read[_ALIGNED], self._sites = _stars(self._loci)
        source = true.place if folder.species_tree else "the config's `model_tree`"
        self.gene_sets, leaves = _on_shared_leaves(read, self._true.tree, source)
        self.species_of_leaves = np.array([leaf.species for leaf in leaves])
        self.are_families = any(leaf.copy for leaf in leaves)
        if self.are_families:
            self.gene_sets = {kind: with_quartets(own) for kind, own in self.gene_sets.items()}
        self.notes = list(_shortfalls(folder, self.gene_sets, task.genes))
        self._stars = self.gene_sets.pop(_ALIGNED, None)
        if self._stars and TRUE in self.gene_sets:
            _check_pairs(self._stars, self.gene_sets[TRUE], folder.path)
        self.in_substitutions = self._true.tree if self._units == "substitutions" else None
        self.species_tree = self._species_tree()

    def store_alignments(self, store: Writer, keys: Keys) -> None:
        if not self._loci or not self._stars:
            return
        stars = self._stars
        renamed = (
            replace(locus, taxa=[stars.taxa[leaf] for leaf in GeneTree.of(stars, gene).nodes[:-1]])
            for gene, locus in enumerate(self._loci)
        )
        PackedAlignments.of(renamed, stars.taxa).store(store, keys.published_alignments)
        store.trees(keys.aligned_taxa, stars)
        store.array(keys.sites_and_shapes, np.array([(sites, np.nan) for sites in self._sites]))

    @property
    def _units(self) -> LengthUnits | None:
        if self._task.model.length_units:
            return self._task.model.length_units
        if not self._folder.species_tree:
            return "coalescent"
        return None if self._folder.layout == "named" else "generations"

    def _why_no_lengths(self) -> str:
        if self._units == "none" or not has_values(unrooted_values(self._true.tree)[0]):
            return "the species tree has no lengths"
        if self._units is None:
            return "`model.length_units` is not given"
        if self._units == "substitutions":
            return "the species tree is in substitutions, which only `length: substitutions` gives"
        has_population = self._task.is_population_given or self._folder.layout == "a200"
        is_convertible = has_population or self._units == "coalescent"
        return "" if is_convertible else "`model.population` is not given"

    def _species_tree(self) -> TreeSet:
        """In coalescent units, or without lengths. Units that were only assumed must fit."""
        model = self._task.model
        if not (reason := self._why_no_lengths()):
            tree = self._true.in_coalescent_units(self._units, model.population, self.notes)
            if not self.gene_sets:
                return tree
            kind, trees = next(iter(self.gene_sets.items()))
            genes = Genes(trees, self.species_of_leaves)
            if not (doubt := misfit(tree, genes, kind == TRUE, self.are_families)):
                return tree
            reason = f"{doubt}. Check `model.length_units` and `population`"
            if model.length_units or self._folder.taxon_order:  # our exports have known units
                self.notes.append(f"errors of length are in doubt: {reason}")
                return tree
        self.notes.append(f"errors of coalescent length are left out: {reason}")
        return self._true.in_coalescent_units("none", model.population, self.notes)


def run(task: ReadReplicates, model_tree: list[Path], truth: Path) -> None:
    with writing(truth) as store:
        for identity, folder in zip(task.identities, task.folders, strict=True):
            if folder.species_tree:
                true = TrueTree.read(folder.species_tree)
            else:
                true = TrueTree.stored(Archives(model_tree))
            keys, replicate = Keys(identity.replicate), _Replicate(folder, task, true, identity)
            store.trees(keys.true_species_tree, replicate.species_tree)
            store.array(keys.species_of_leaves, replicate.species_of_leaves)
            store.json(keys.notes, replicate.notes)
            replicate.store_alignments(store, keys)
            if replicate.in_substitutions:
                store.trees(keys.true_substitutions, replicate.in_substitutions)
            if replicate.are_families:
                store.json(keys.are_families, True)
            for kind, genes in replicate.gene_sets.items():
                key = keys.gene_trees(TRUE) if kind == TRUE else keys.published_gene_trees(kind)
                store.trees(key, with_children_shuffled(genes, identity.rng(f"{kind} children")))
