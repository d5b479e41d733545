"""The job that reads a batch of published replicates in place of simulating them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evaluation.settings.experiment import TRUE
from evaluation.settings.folders import ReplicateFolder
from evaluation.settings.seeds import Identity
from evaluation.settings.tasks import ReadReplicates
from evaluation.storage.archives import Archives, writing
from evaluation.storage.replicate import MODEL_TREE, Keys, are_enough
from localpp import InputError, TreeSet, read_trees
from localpp.compiling.jit import Array
from localpp.trees.edit import unrooted_values
from localpp.trees.shuffle import with_children_shuffled, with_taxa_shuffled
from localpp.trees.treeset import name_key

_SIMPHY_LEAF = re.compile(r"(?P<species>.+)_(?P<copy>\d+)_(?P<individual>\d+)")


class _Leaf(NamedTuple):
    species: int
    individual: int


def _renumbered(trees: TreeSet, numbers: Sequence[int], taxa: Sequence[str]) -> TreeSet:
    return replace(trees, taxa=tuple(taxa), nodes=trees.recoded(numbers))


def _species_tree(file: Path, population: float) -> TreeSet:
    """In coalescent units."""
    tree = read_trees(file)
    if len(tree) != 1 or len(tree.taxa) < 4:
        raise InputError(f"{file}: a species tree file holds one tree, of at least four species")
    return replace(tree, lengths=tree.lengths / population)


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
            found.append(_Leaf(species[name], 0))
        elif parts and parts["species"] in species and not int(parts["copy"]):
            found.append(_Leaf(species[parts["species"]], int(parts["individual"])))
        else:
            is_paralog = parts and parts["species"] in species
            cause = "is a second gene copy" if is_paralog else f"is not in {species_source}"
            place = genes.place(genes.first_tree_with(taxon))
            raise InputError(f"{place}: the leaf {name} {cause}")
    return found


def _on_shared_leaves(
    gene_sets: dict[str, TreeSet], species_tree: TreeSet, species_source: str
) -> tuple[dict[str, TreeSet], Array]:
    """The sets with their leaves numbered alike, and each leaf's species."""
    species = {name_key(name): number for number, name in enumerate(species_tree.taxa)}
    leaves = {kind: _leaves(genes, species, species_source) for kind, genes in gene_sets.items()}
    everyone = sorted(set().union(*leaves.values()))
    if unsampled := set(species.values()) - {leaf.species for leaf in everyone}:
        name = species_tree.taxa[min(unsampled)]
        raise InputError(f"{species_source}: no gene tree has the species {name}")
    names = [species_tree.taxa[leaf.species] for leaf in everyone]
    if len(everyone) > len(species):
        names = [f"{name}_0_{leaf.individual}" for name, leaf in zip(names, everyone, strict=True)]
    number = {leaf: position for position, leaf in enumerate(everyone)}
    renumbered = {
        kind: _renumbered(genes, [number[leaf] for leaf in leaves[kind]], names)
        for kind, genes in gene_sets.items()
    }
    return renumbered, np.array([leaf.species for leaf in everyone])


def _shortfalls(gene_sets: dict[str, TreeSet], counts: Sequence[int]) -> Iterator[str]:
    if TRUE not in gene_sets:
        yield "no true gene trees: gene tree error, and all that uses true gene trees, is left out"
    if len({len(genes) for genes in gene_sets.values()}) > 1:
        yield "true and estimated gene trees differ in number: gene tree error is left out"
    for kind, genes in gene_sets.items():
        for count in (count for count in counts if count > len(genes)):
            fate = "they stand for" if are_enough(len(genes), count) else "it is left out at"
            yield f"only {len(genes)} {kind} gene trees: {fate} {count} genes"


class _Published(NamedTuple):
    species_tree: TreeSet
    gene_sets: dict[str, TreeSet]
    species_of_leaves: Array
    notes: list[str]


def _read(
    folder: ReplicateFolder, task: ReadReplicates, model_tree: list[Path], identity: Identity
) -> _Published:
    if folder.species_tree:
        source = str(folder.species_tree)
        species_tree = _species_tree(folder.species_tree, task.model.population)
    else:
        source, species_tree = "the config's `model_tree`", Archives(model_tree).trees(MODEL_TREE)
    species_tree = _in_blind_order(species_tree, folder, identity)
    files = {TRUE: folder.true_genes, "estimated": folder.estimated_genes}
    gene_sets = {kind: read_trees(paths) for kind, paths in files.items() if paths}
    notes = list(_shortfalls(gene_sets, task.genes))
    if np.isnan(unrooted_values(species_tree)[0]).all():
        notes.append("the species tree has no lengths: errors of length are left out")
    elif folder.layout == "simphy" and not task.is_population_given:
        species_tree = replace(species_tree, lengths=np.full(len(species_tree.nodes), np.nan))
        notes.append("`model.population` is not given: errors of length are left out")
    return _Published(species_tree, *_on_shared_leaves(gene_sets, species_tree, source), notes)


def run(task: ReadReplicates, model_tree: list[Path], truth: Path) -> None:
    with writing(truth) as store:
        for identity, folder in zip(task.identities, task.folders, strict=True):
            keys, replicate = Keys(identity.replicate), _read(folder, task, model_tree, identity)
            store.trees(keys.true_species_tree, replicate.species_tree)
            store.array(keys.species_of_leaves, replicate.species_of_leaves)
            store.json(keys.notes, replicate.notes)
            for kind, genes in replicate.gene_sets.items():
                key = keys.gene_trees(TRUE) if kind == TRUE else keys.published_gene_trees
                store.trees(key, with_children_shuffled(genes, identity.rng(f"{kind} children")))
