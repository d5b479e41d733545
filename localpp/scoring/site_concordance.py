"""Giving a scored species tree its site concordance factors."""

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, listing, log
from localpp.base.options import Options
from localpp.base.parallel import silenced, thread_count
from localpp.counting.sites import concordance_factors, decisive_sites, quartets_around
from localpp.genes.gene_set import Origin
from localpp.genes.leaf_names import compiled_pattern, species_in
from localpp.genes.species import NameIndex
from localpp.scoring.columns import SITE_CONCORDANCE
from localpp.scoring.table import BranchTable
from localpp.sequences.alignment import Alignment, Alignments
from localpp.trees.branches import group_names
from localpp.trees.treeset import name_key


class _Samples(dict[str, int]):
    """The gene trees' leaf that each sequence's name stands for; -1 if there is none."""

    def __init__(self, names: list[str], pattern: str | None) -> None:
        self._index, self._pattern = NameIndex(names), pattern and compiled_pattern(pattern)

    def __missing__(self, name: str) -> int:
        found = self._index.find(name)
        if found < 0 and self._pattern:
            found = self._index.find(species_in(name, self._pattern) or name)
        self[name] = found
        return found

    def rows_in(self, alignment: Alignment) -> Array:
        samples = [self[name] for name in alignment.taxa]
        rows = np.full(len(self._index.names) + 1, -1)
        rows[samples] = np.arange(len(samples))
        if np.count_nonzero(rows[:-1] >= 0) < len(samples) - samples.count(-1):
            twice = next(sample for sample in samples if sample >= 0 and samples.count(sample) > 1)
            raise InputError(
                f"{alignment.name}: it has two sequences of {self._index.names[twice]}"
            )
        return rows


def with_site_concordance(
    table: BranchTable, alignments: Alignments, origin: Origin, options: Options
) -> BranchTable:
    """Gene families get none, since their sites compare paralogs."""
    if options["families"] or not table.branches:
        return table
    # In the order of their names, so that the same quartets are drawn however the trees were given.
    pairs = zip(origin.trees.taxa, origin.species_names, strict=True)
    names, species = zip(*sorted(pairs, key=lambda pair: name_key(pair[0])), strict=True)
    members: dict[str, list[int]] = {taxon: [] for taxon in table.tree.taxa}
    with silenced():  # it was said of the gene trees
        for sample, leaf in enumerate(NameIndex(table.tree.taxa).find_all(species)):
            if leaf >= 0:
                members[table.tree.taxa[leaf]].append(sample)
    quartets = []
    for branch in table.branches:
        groups = group_names(table.tree, branch) if branch.groups else [[], [], [], []]
        quartets.append(
            quartets_around([[s for taxon in g for s in members[taxon]] for g in groups])
        )
    samples, threads = (
        _Samples(list(names), options["species_pattern"]),
        thread_count(options["threads"]),
    )
    counts = decisive_sites(alignments, samples.rows_in, np.concatenate(quartets), threads)
    if strangers := sorted(name for name, sample in samples.items() if sample < 0):
        log.warning(f"in no gene tree, and so not counted among the sites: {listing(strangers)}")
    by_branch = np.split(counts, np.cumsum(list(map(len, quartets)))[:-1])
    factors = np.array(list(map(concordance_factors, by_branch)))
    return table.with_columns(SITE_CONCORDANCE.filled(factors.T))
