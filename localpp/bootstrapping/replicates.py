"""The gene trees of every replicate, from each gene's bootstrap trees."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base.errors import InputError, counted, log
from localpp.base.parallel import progress
from localpp.bootstrapping.draws import Random, drawn_trees, kept_trees
from localpp.genes import leaf_names
from localpp.genes.species import NameIndex
from localpp.reading.text import read_texts
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.reading.trees.newick import clean_name
from localpp.trees.treeset import TreeSet, name_key


class Replicates(NamedTuple):
    pool: TreeSet  # on the taxa of the main gene trees, and in the smallest integers that hold them
    chosen: list[list[int]]  # each replicate's trees in the pool

    def trees(self, number: int) -> TreeSet:
        trees = self.pool.take(self.chosen[number])
        return replace(trees, nodes=trees.nodes.astype(np.int32))


def listed_files(path: str) -> list[str]:
    """Paths count from the working folder, as in ASTRAL, or else from the list's own folder."""
    if os.path.isdir(path):
        raise InputError(f"{path}: -b takes a file that lists the bootstrap files, not a folder")
    files = []
    for text in read_texts(path):
        for number, line in enumerate(text.utf8.decode(errors="replace").splitlines(), 1):
            name = line.strip()
            places = [name, clean_name(name), os.path.expanduser(name)]
            places += [os.path.join(os.path.dirname(path), place) for place in places]
            if found := next(filter(os.path.isfile, places), None):
                files.append(found)
            elif name.startswith("("):
                raise InputError(
                    f"{text.file}, line {number}: this is a tree; -b takes a file that names each "
                    "gene's file of bootstrap trees, one a line"
                )
            elif name and not name.startswith("#"):
                raise InputError(f"{text.file}, line {number}: there is no file {name[:200]}")
    if not files:
        raise InputError(f"{path}: the file names no bootstrap file")
    return files


def _on_main_taxa(trees: TreeSet, main: NameIndex, species_pattern: str | None) -> TreeSet:
    known = set(map(name_key, main.names))
    trees = leaf_names.without_reversed_marks(trees, known)
    names = list(trees.taxa)
    if species_pattern is not None:
        pattern = leaf_names.compiled_pattern(species_pattern)
        names = [
            name if name_key(name) in known else leaf_names.species_in(name, pattern) or name
            for name in names
        ]
    taxa = main.find_all(names)
    if -1 in taxa:
        taxon = taxa.index(-1)
        raise InputError(
            f"{trees.place(trees.first_tree_with(taxon))}: {names[taxon]} is in none of the gene "
            f"trees of -i{main.suggestion(names[taxon])}"
        )
    return TreeSet.from_arrays(main.names, trees.recoded(taxa), trees.offsets)


def site_replicates(
    sources: Sequence[TreeSource],
    genes: TreeSet,
    species_pattern: str | None,
    replicates: int,
    resample_genes: bool,
    random: Random,
) -> Replicates:
    """`sources` has each gene's bootstrap trees."""
    main, names, nodes, sizes = NameIndex(genes.taxa), [], [], []
    smallest = np.min_scalar_type(-len(genes.taxa) - 1)
    with progress() as show:
        for gene, source in enumerate(sources, 1):
            show(f"Reading bootstrap trees: {gene / len(sources):.0%}")
            trees = load_trees(source)
            names.append(trees.files[0][1] if trees.files else f"gene {gene}")
            if trees.taxa != genes.taxa:
                trees = _on_main_taxa(trees, main, species_pattern)
            trees = trees.take(kept_trees(len(trees), replicates, resample_genes, random))
            nodes.append(trees.nodes.astype(smallest))
            sizes.append(np.diff(trees.offsets))
    log.info(f"read the bootstrap trees of {counted(len(sources), 'gene')}")
    chosen = drawn_trees(names, np.array(list(map(len, sizes))), replicates, resample_genes, random)
    joined, offsets = np.concatenate(nodes), np.cumsum(np.concatenate([[0], *sizes]))
    unknown = np.broadcast_to(np.nan, len(joined))  # which takes no memory
    pool = TreeSet(genes.taxa, joined, offsets, unknown, unknown, ("",) * (len(offsets) - 1))
    return Replicates(pool, chosen)
