"""Matching the leaves of gene trees to species."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.options import SampleMap
from localpp.reading.tables.mapping import read_sample_map
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet, name_key


class NameIndex:
    """Finds names exactly, or by letter case alone where only one name fits."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._exact = {name_key(name): index for index, name in enumerate(self.names)}
        self._folded = defaultdict(list)
        for key, index in self._exact.items():
            self._folded[key.casefold()].append(index)

    def find(self, name: str) -> int:
        """Its index, or -1."""
        similar = self._folded.get(name_key(name).casefold(), [])
        return self._exact.get(name_key(name), similar[0] if len(similar) == 1 else -1)

    def find_all(self, wanted: Sequence[str]) -> list[int]:
        """With a note of those that differ in case."""
        found = list(map(self.find, wanted))
        recased = [
            f"{name} as {self.names[index]}"
            for name, index in zip(wanted, found, strict=True)
            if index >= 0 and name_key(name) not in self._exact
        ]
        if recased:
            log.info(f"names that differ in letter case alone were matched: {listing(recased)}")
        return found

    def suggestion(self, name: str) -> str:
        from difflib import get_close_matches

        keys = get_close_matches(name_key(name).casefold(), self._folded, n=2, cutoff=0.7)
        near = [self.names[index] for key in keys for index in self._folded[key]]
        return f" (did you mean {' or '.join(near)}?)" if near else ""


def merge_case_variants(genes: TreeSet, reference: NameIndex | None) -> TreeSet:
    """Treat spellings that differ in case alone as one leaf, unless they are known to be two.

    They are two if a gene tree holds both, or if `reference` lists both.
    """
    first: dict[str, int] = {}
    merged = [first.setdefault(name_key(n).casefold(), i) for i, n in enumerate(genes.taxa)]
    if len(first) == len(merged):
        return genes
    listed = [name_key(name).casefold() for name in reference.names] if reference else []
    tree_of_node = genes.tree_of_node()
    notes = []
    for taxon, leader in enumerate(merged):
        if taxon != leader:
            variants = [other for other, head in enumerate(merged) if head == leader]
            trees = tree_of_node[np.isin(genes.nodes, variants)]
            is_listed_twice = listed.count(name_key(genes.taxa[taxon]).casefold()) > 1
            if is_listed_twice or len(np.unique(trees)) < len(trees):
                merged[taxon] = taxon
            else:
                notes.append(f"{genes.taxa[taxon]} as {genes.taxa[leader]}")
    if notes:
        log.info(f"names that differ in letter case alone were matched: {listing(notes)}")
    kept, new_index = np.unique(merged, return_inverse=True)
    return replace(genes, taxa=tuple(genes.taxa[i] for i in kept), nodes=genes.recoded(new_index))


def name_species(
    genes: TreeSet, sample_map: SampleMap | None, species: NameIndex | None
) -> tuple[TreeSet, list[str]]:
    """The gene trees, and the species of each of their taxa. Unmapped leaves are species."""
    if sample_map is None:
        genes = merge_case_variants(genes, species)
        return genes, list(genes.taxa)
    species_of = read_sample_map(sample_map, genes.taxa)
    samples = NameIndex(species_of)
    genes = merge_case_variants(genes, samples)
    found = samples.find_all(genes.taxa)
    if unmapped := [name for name, index in zip(genes.taxa, found, strict=True) if index < 0]:
        log.warning(f"not in the sample map, so taken to be species: {listing(unmapped)}")
    return genes, [
        name if index < 0 else species_of[samples.names[index]]
        for name, index in zip(genes.taxa, found, strict=True)
    ]


def unknown_taxa_error(
    genes: TreeSet, species_names: Sequence[str], unknown: Sequence[int], species: NameIndex
) -> InputError:
    def describe(taxon: int) -> str:
        leaf, name = genes.taxa[taxon], species_names[taxon]
        shown = leaf if leaf == name else f"{name}, the species of {leaf},"
        place = genes.place(genes.first_tree_with(taxon))
        return f"{place}: {shown} is not in the species tree{species.suggestion(name)}"

    lines = [describe(taxon) for taxon in unknown[:5]]
    if len(unknown) > len(lines):
        lines.append(f"and so for {counted(len(unknown) - len(lines), 'more name')}")
    advice = (
        "Correct the names, map samples to species with -a, or keep the shared taxa with --prune"
    )
    return InputError("\n".join([*lines, advice]))


def outgroup_taxa(tree: Tree, outgroup: str | Sequence[str]) -> set[str]:
    index = NameIndex(tree.taxa)
    names = [outgroup] if isinstance(outgroup, str) else list(outgroup)
    found = index.find_all(names)
    for name, position in zip(names, found, strict=True):
        if position < 0:
            raise InputError(
                f"the outgroup {name} is not in the species tree{index.suggestion(name)}"
            )
    return {tree.taxa[position] for position in found}
