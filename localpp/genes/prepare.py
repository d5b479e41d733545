"""From the user's gene trees to `Genes`, for species trees that are given or to be searched for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.limits import MAX_TAXA
from localpp.base.options import Options, SampleMap
from localpp.base.parallel import silenced
from localpp.genes import leaf_names
from localpp.genes.collapsing import collapsed
from localpp.genes.gene_set import Genes, Origin, countable_genes
from localpp.genes.species import NameIndex, name_species, outgroup_taxa, unknown_taxa_error
from localpp.genes.supports import on_one_scale
from localpp.genes.weights import uses_supports
from localpp.reading.folders.not_genes import warn_about_species_tree
from localpp.reading.trees.load import TreeSource, check_trees, checked_field, load_unchecked
from localpp.reading.trees.replicates import warn_about_replicates
from localpp.sequences.alignment import Alignment, Alignments
from localpp.trees.edit import keep_taxa
from localpp.trees.gene_tree import GeneTree, named_trees
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet, name_key


def _report(trees: TreeSet, species_names: list[str], repeats: float) -> None:
    genes, species = counted(len(trees), "gene"), len(set(map(name_key, species_names)))
    if repeats != 1:
        genes = f"{counted(len(trees), 'tree')} as {counted(round(len(trees) / repeats), 'gene')}"
    samples = f"{len(trees.taxa):,} samples of " if len(trees.taxa) > species else ""
    missing = 1 - np.count_nonzero(trees.nodes >= 0) / max(1, len(trees) * len(trees.taxa))
    share = "under 1%" if 0 < missing < 0.005 else f"{missing:.0%}"
    log.info(f"read {genes}, {samples}{species:,} species, {share} missing")


def _report_families(trees: TreeSet, species_names: list[str]) -> None:
    species = len(set(map(name_key, species_names)))
    if species > MAX_TAXA:
        raise InputError(f"{trees.place(0)}: more species than the limit of {MAX_TAXA:,}")
    families, copies = counted(len(trees), "family", "families"), np.count_nonzero(trees.nodes >= 0)
    log.info(f"read {families}, {species:,} species, {copies:,} copies")


def _with_clean_names(
    trees: TreeSet, options: Options, reference: NameIndex | None
) -> tuple[TreeSet, SampleMap | None]:
    known = set(map(name_key, reference.names)) if reference else set()
    trees = leaf_names.without_reversed_marks(trees, known)
    if options["species_pattern"] is None:
        if options["samples"] is None:
            are_mostly_unknown = 2 * len(known.intersection(map(name_key, trees.taxa))) < len(
                trees.taxa
            )
            if are_mostly_unknown and leaf_names.names_are_of_genes(trees):
                raise leaf_names.gene_ids_error(trees)
            leaf_names.refuse_marked_paralogs(trees, known)
        return trees, options["samples"]
    species = leaf_names.species_by_pattern(trees, options["species_pattern"])
    merged = None if options["families"] else leaf_names.by_species(trees, species)
    if merged is not None:
        return merged, options["samples"]
    if options["samples"] is not None:
        return leaf_names.renamed(trees, species), options["samples"]
    samples = defaultdict(list)
    for sample, name in zip(trees.taxa, species, strict=True):
        samples[name].append(sample)
    return trees, samples


def _read_genes(source: TreeSource, options: Options, species_trees: TreeSet | None) -> Origin:
    needs_supports = options["collapse"] is not None or uses_supports(options["weight"])
    field = checked_field(options["support_field"])
    species_files = [name for _, name in species_trees.files] if species_trees else []
    trees, titles = load_unchecked(source, field if needs_supports else None, species_files)
    reference = NameIndex(species_trees.taxa) if species_trees else None
    trees, samples = _with_clean_names(trees, options, reference)
    check_trees(trees, options["families"])
    trees, species_names = name_species(trees, samples, reference)
    if options["families"]:
        _report_families(trees, species_names)
    else:
        _report(trees, species_names, options["gene_repeats"])
    if options["gene_repeats"] == 1:
        warn_about_replicates(trees, titles)
    if species_trees:
        warn_about_species_tree(trees, species_trees)
    return Origin(on_one_scale(trees) if needs_supports else trees, species_names)


def _collapsed(trees: TreeSet, options: Options) -> TreeSet:
    return collapsed(trees, options["collapse"], options["collapse_length"])


def _shared_taxa(
    species_trees: TreeSet, number: int, genes: TreeSet, species_names: list[str], options: Options
) -> tuple[Tree, Genes]:
    """A species tree, and the gene trees with each leaf matched to one of its leaves."""
    if species_trees.offsets[number] == species_trees.offsets[number + 1]:
        raise InputError(f"{species_trees.place(number)}: the species tree has one taxon")
    tree = Tree.from_set(species_trees, number)
    index = NameIndex(tree.taxa)
    species = np.array(index.find_all(species_names), np.int64)
    if unknown := np.flatnonzero(species < 0).tolist():
        if not options["prune"]:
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
    if unsampled and options["prune"]:
        log.info(f"pruned from the species tree: {listing(unsampled)}")
        tree = Tree.from_set(keep_taxa(tree.to_set(), is_sampled))
        species = (np.cumsum(is_sampled) - 1)[species]
    elif unsampled:
        log.warning(
            f"no gene tree has {listing(unsampled)}, so the branches beside them get no values; "
            "--prune removes them"
        )
    return tree, countable_genes(genes, species, tree.taxa, options)


def genes_to_score(
    source: TreeSource, species_trees: TreeSet, options: Options
) -> Iterator[tuple[Tree, Genes]]:
    """Each species tree, with the genes matched to its leaves. They are read only once."""
    origin = _read_genes(source, options, species_trees)
    trees = _collapsed(origin.trees, options)
    for number in range(len(species_trees)):
        tree, genes = _shared_taxa(species_trees, number, trees, origin.species_names, options)
        yield tree, genes._replace(origin=origin)


def as_estimated(genes: Genes, tree: Tree, options: Options, trees: TreeSet | None = None) -> Genes:
    """The same genes, neither collapsed nor weighted, and matched to the leaves of `tree`.

    `trees` stand in for those that were read, and have the same taxa.
    """
    assert genes.origin is not None
    origin = genes.origin if trees is None else genes.origin._replace(trees=trees)
    with silenced():  # all was said the first time
        return _shared_taxa(tree.to_set(), 0, *origin, options | {"weight": "none"})[1]


def _distinct(names: Iterable[str]) -> list[str]:
    return sorted({name_key(name): name for name in names}.values(), key=name_key)


def _in_given_order(names: list[str], order: Sequence[str]) -> list[str]:
    present, given = set(map(name_key, names)), set(map(name_key, order))
    if len(given) < len(order) or not present <= given:
        raise InputError("species_order must name each species of the gene trees once")
    if absent := sorted(given - present):
        log.warning(f"no gene tree has {listing(absent)}, whose place in the tree means nothing")
    return list(order)


def genes_to_search(
    source: TreeSource, options: Options, order: Sequence[str] | None = None
) -> tuple[Genes, list[str]]:
    """The genes and the names of their species, checked so that no search is made in vain."""
    origin = trees, species_names = _read_genes(source, options, None)
    names = _distinct(species_names) if order is None else _in_given_order(species_names, order)
    trees, species = _collapsed(trees, options), NameIndex(names)
    indices = np.array(species.find_all(species_names))
    genes = countable_genes(trees, indices, species.names, options)
    if len(species.names) < (4 if options["families"] else 3):
        fewest = "four" if options["families"] else "three"
        raise InputError(
            f"the gene trees have only {len(species.names)} species; a tree needs {fewest}"
        )
    if options["outgroup"]:
        star = Tree([*species.names, len(species.names)])
        if len(outgroup_taxa(star, options["outgroup"])) == len(species.names):
            raise InputError("the outgroup holds every species of the gene trees")
    return genes._replace(origin=origin), species.names


def check_names(alignments: Alignments, species_trees: TreeSet | None, options: Options) -> None:
    """Refuses what would be refused of their gene trees' names, by trying a star for each."""

    def star(alignment: Alignment) -> tuple[Sequence[str], GeneTree]:
        nodes = np.append(np.arange(len(alignment.taxa)), -len(alignment.taxa))
        return alignment.taxa, GeneTree.unsupported(nodes, np.full(len(nodes), np.nan))

    stars = named_trees(alignments.names, (star(one.with_data()) for one in alignments))
    plain = options | {"weight": "none", "collapse": None}
    with silenced():  # all will be said of the real trees
        trees, names = _read_genes(stars, plain, species_trees)
        candidates = [Tree([*_distinct(names), len(_distinct(names))])]
        if species_trees is not None:
            plain, numbers = plain | {"families": False}, range(len(species_trees))
            candidates = [_shared_taxa(species_trees, n, trees, names, plain)[0] for n in numbers]
        for tree in candidates:
            outgroup_taxa(tree, options["outgroup"])
