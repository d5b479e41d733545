"""The gene trees of every replicate, from ASTRAL's file of file names or from the genes alone."""

import os
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.base.parallel import progress
from localpp.bootstrapping.draws import JavaRandom, check_supply, drawn_genes
from localpp.genes import leaf_names
from localpp.genes.species import NameIndex
from localpp.reading.text import read_texts
from localpp.reading.trees.load import load_trees
from localpp.reading.trees.newick import clean_name
from localpp.trees.treeset import TreeSet, name_key


class Replicates(NamedTuple):
    pool: TreeSet  # on the taxa of the main gene trees
    chosen: list[list[int]]  # each replicate's trees in the pool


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


def _topologies(taxa: tuple[str, ...], nodes: list[Array], sizes: list[Array]) -> TreeSet:
    """A set whose absent lengths and supports take no memory."""
    joined, offsets = np.concatenate(nodes), np.cumsum(np.concatenate([[0], *sizes]))
    unknown = np.broadcast_to(np.nan, len(joined))
    return TreeSet(taxa, joined, offsets, unknown, unknown, ("",) * (len(offsets) - 1))


def site_replicates(
    files: list[str],
    genes: TreeSet,
    species_pattern: str | None,
    replicates: int,
    resample_genes: bool,
    random: JavaRandom,
) -> Replicates:
    """Each gene's bootstrap trees are shuffled, and dealt out to the replicates that draw it."""
    main, nodes, sizes = NameIndex(genes.taxa), [], []
    # No gene is drawn this often, and the trees past it would only fill memory.
    most = 2 * replicates + 50 if resample_genes else replicates
    with progress() as show:
        for done, file in enumerate(files):
            show(f"Reading bootstrap trees: {done / len(files):.0%}")
            trees = _on_main_taxa(load_trees(file), main, species_pattern)
            trees = trees.take(random.permutation(len(trees))[:most])
            nodes.append(trees.nodes)
            sizes.append(np.diff(trees.offsets))
    counts = list(map(len, sizes))
    log.info(f"read the bootstrap trees of {counted(len(files), 'gene')}")
    draws = drawn_genes(len(files), replicates, random if resample_genes else None)
    check_supply(draws, files, counts)
    starts = [0, *accumulate(counts)]
    unused = [
        iter(range(start, start + count)) for start, count in zip(starts, counts, strict=False)
    ]
    chosen = [[next(unused[gene]) for gene in drawn] for drawn in draws]
    return Replicates(_topologies(genes.taxa, nodes, sizes), chosen)


def gene_replicates(genes: TreeSet, replicates: int, random: JavaRandom) -> Replicates:
    return Replicates(genes, drawn_genes(len(genes), replicates, random))
