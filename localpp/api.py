"""`score` and `infer`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from localpp.counting.frequencies import quartet_frequencies
from localpp.errors import InputError, counted, listing, log
from localpp.gene_input import read_genes
from localpp.genes import Genes, without_small_trees
from localpp.options import Keywords, Options
from localpp.parallel import thread_count
from localpp.reading.load import TreeSource, load_trees
from localpp.result import BranchValues, ScoredTree
from localpp.statistics.prior import estimate_prior_rate
from localpp.taxa import NameIndex, unknown_taxa_error
from localpp.trees.branches import internal_branches
from localpp.trees.edit import keep_taxa
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet, name_key
from localpp.weighting import BranchWeights, branch_weights


def _outgroup_taxa(tree: Tree, outgroup: str | Sequence[str]) -> set[str]:
    index = NameIndex(tree.taxa)
    names = [outgroup] if isinstance(outgroup, str) else list(outgroup)
    found = index.find_all(names)
    for name, position in zip(names, found, strict=True):
        if position < 0:
            raise InputError(
                f"the outgroup {name} is not in the species tree{index.suggestion(name)}"
            )
    return {tree.taxa[position] for position in found}


def _shared_taxa(
    species_trees: TreeSet, number: int, genes: TreeSet, species_names: list[str], prune: bool
) -> tuple[Tree, Genes]:
    """A species tree, and the gene trees with each leaf matched to one of its leaves."""
    tree = Tree.from_set(species_trees, number)
    index = NameIndex(tree.taxa)
    species = np.array(index.find_all(species_names), np.int64)
    if unknown := np.flatnonzero(species < 0).tolist():
        if not prune:
            raise unknown_taxa_error(genes, species_names, unknown, index)
        log.info(f"pruned from the gene trees: {listing([genes.taxa[i] for i in unknown])}")
        genes, species = keep_taxa(genes, species >= 0), species[species >= 0]
    is_sampled = np.bincount(species, minlength=len(tree.taxa)) > 0
    unsampled = [tree.taxa[leaf] for leaf in np.flatnonzero(~is_sampled)]
    if is_sampled.sum() < (4 if len(species) == is_sampled.sum() else 3):
        raise InputError(
            f"{species_trees.place(number)}: the species tree shares "
            f"{counted(int(is_sampled.sum()), 'taxon', 'taxa')} with the gene trees, and needs four"
        )
    if unsampled and prune:
        log.info(f"pruned from the species tree: {listing(unsampled)}")
        tree = Tree.from_set(keep_taxa(tree.to_set(), is_sampled))
        species = (np.cumsum(is_sampled) - 1)[species]
    elif unsampled:
        log.warning(
            f"no gene tree has {listing(unsampled)}, so the branches beside them get no values; "
            "--prune removes them"
        )
    return tree, Genes(without_small_trees(genes), species)


def _weights(genes: Genes, options: Options) -> BranchWeights | None:
    like_wastral = options.normalization == "wastral"
    return branch_weights(genes.trees, options.weight, options.support_range, like_wastral)


def _scored(tree: Tree, genes: Genes, options: Options) -> ScoredTree:
    if options.outgroup:
        rooted = tree.rooted_on(_outgroup_taxa(tree, options.outgroup))
        genes = genes._replace(
            species=np.array(NameIndex(rooted.taxa).find_all(tree.taxa))[genes.species]
        )
        tree = rooted
    branches, weights = internal_branches(tree), _weights(genes, options)
    counts = quartet_frequencies(
        tree,
        branches,
        genes,
        options.normalization,
        weights,
        options.per_gene,
        thread_count(options.threads),
    )
    for frequencies in (counts.internal, *counts.terminal.values()):
        frequencies /= options.gene_repeats
    for gene_counts in counts.concordance or ():
        gene_counts /= options.gene_repeats
    samples: list[list[str]] = [[] for _ in tree.taxa]
    for name, leaf in zip(genes.trees.taxa, genes.species.tolist(), strict=True):
        samples[leaf].append(name)
    rate = (
        estimate_prior_rate(counts.internal) if options.prior_rate == "auto" else options.prior_rate
    )
    return ScoredTree(
        BranchValues(
            tree, branches, counts, samples, genes.trees.names, rate, options.length_estimate
        )
    )


def score_each(
    gene_trees: TreeSource, species_trees: TreeSet, options: Options
) -> Iterator[ScoredTree]:
    genes, species_names = read_genes(gene_trees, options, species_trees)
    for number in range(len(species_trees)):
        if species_trees.offsets[number] == species_trees.offsets[number + 1]:
            raise InputError(f"{species_trees.place(number)}: the species tree has one taxon")
        yield _scored(
            *_shared_taxa(species_trees, number, genes, species_names, options.prune), options
        )


def score(
    gene_trees: TreeSource, species_tree: TreeSource, **keywords: Unpack[Keywords]
) -> ScoredTree:
    """Score one species tree on gene trees.

    Each source is anything that `read_trees` takes, or its result. Bad input raises `InputError`;
    notes and warnings about the input go to the `localpp` logger.
    """
    options = Options(**keywords)
    species_trees = load_trees(species_tree)
    if len(species_trees) > 1:
        raise InputError(
            f"{species_trees.place(1)}: `score` takes one species tree and was given "
            f"{len(species_trees):,}; are the two arguments swapped?"
        )
    return next(score_each(gene_trees, species_trees, options))


def _distinct(names: Iterable[str]) -> list[str]:
    return sorted({name_key(name): name for name in names}.values(), key=name_key)


def genes_to_search(gene_trees: TreeSource, options: Options) -> tuple[Genes, list[str]]:
    """The gene trees and the names of their species, checked so that no search is made in vain."""
    trees, species_names = read_genes(gene_trees, options, None)
    species = NameIndex(_distinct(species_names))
    genes = Genes(without_small_trees(trees), np.array(species.find_all(species_names)))
    if len(species.names) < 3:
        raise InputError(
            f"the gene trees have only {len(species.names)} species; a tree needs three"
        )
    if options.outgroup:
        star = Tree([*species.names, len(species.names)])
        if len(_outgroup_taxa(star, options.outgroup)) == len(species.names):
            raise InputError("the outgroup holds every species of the gene trees")
    return genes, species.names


def rooted_if_possible(tree: Tree, outgroup: str | Sequence[str]) -> tuple[Tree, bool]:
    """The tree rooted on the outgroup if that is a clade, or else on the first of its taxa."""
    if not outgroup:
        return tree, True
    taxa = _outgroup_taxa(tree, outgroup)
    try:
        return tree.rooted_on(taxa), True
    except InputError:
        return tree.rooted_on(_outgroup_taxa(tree, outgroup[0])), False


def search(genes: Genes, names: list[str], options: Options, seed: int) -> ScoredTree:
    from localpp.search.quartet import quartet_tree

    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if len(names) == 3:  # there is one unrooted tree, and samples give it terminal lengths
        tree = Tree([*names, 2, 2])
    else:
        weights, threads = _weights(genes, options), thread_count(options.threads)
        tree = quartet_tree(genes, names, seed, threads, weight=weights or "none")
    tree, is_clade = rooted_if_possible(tree, options.outgroup)
    if not is_clade:
        log.warning(
            f"the outgroup ({listing(options.outgroup)}) is not a clade in the tree found, "
            f"which is rooted on {options.outgroup[0]} instead"
        )
    leaves = np.array(NameIndex(tree.taxa).find_all(names))
    return _scored(
        tree, genes._replace(species=leaves[genes.species]), replace(options, outgroup=())
    )


def infer(gene_trees: TreeSource, *, seed: int = 0, **keywords: Unpack[Keywords]) -> ScoredTree:
    """Search for the species tree with the highest quartet score, and score it as `score` does.

    With `weight`, the search maximises the weighted score. The same input and `seed` give the same
    tree. If `outgroup` is not a clade of that tree, it is rooted on the first name, with a warning.
    """
    options = Options(**keywords)
    return search(*genes_to_search(gene_trees, options), options, seed)
