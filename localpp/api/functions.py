"""`score` and `infer`."""

from collections.abc import Iterator, Sequence
from typing import Unpack

from localpp.api.inputs import trees_and_alignments, with_sites
from localpp.api.keywords import lists_options
from localpp.api.result import ScoredTree
from localpp.api.units import Units
from localpp.base.errors import InputError
from localpp.base.options import LengthUnits, Options, PerGene, checked_options
from localpp.genes.constraint import read_constraint
from localpp.genes.prepare import genes_to_score, genes_to_search
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.scoring.infer import Search, infer_tree
from localpp.scoring.score import score_tree
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet


def score_each(
    source: TreeSource | Alignments,
    species_trees: TreeSet,
    units: Units,
    options: Options,
    alignments: Alignments | None = None,
) -> Iterator[ScoredTree]:
    units.check(options)
    gene_trees, alignments = trees_and_alignments(source, alignments, species_trees, options)
    for tree, genes in genes_to_score(gene_trees, species_trees, options):
        units = units.with_median_sites(genes, alignments)
        table = units.applied(score_tree(tree, genes, options), genes, options)
        yield ScoredTree(with_sites(table, alignments, genes, options))


@lists_options
def score(
    gene_trees: TreeSource | Alignments,
    species_tree: TreeSource,
    *,
    alignments: Alignments | None = None,
    length_units: LengthUnits = "coalescent",
    sites: PerGene | None = None,
    **options: Unpack[Options],
) -> ScoredTree:
    """Score one species tree on gene trees.

    Each source is anything that `read_trees` takes, or its result. `samples` is a path, or a
    dictionary of each species' samples. Bad input raises `InputError`; notes and warnings about the
    input go to the `localpp` logger.

    `gene_trees` may be `Alignments`, whose trees are then estimated. Those, the result of
    `estimate`, or `alignments` beside other trees, add site concordance factors and give `sites`.

    With `length_units="substitutions"` and an `outgroup`, every branch gets a length in
    substitutions a site. `sites` then gives the alignments' lengths, as it does to `calibrate`.
    """
    options, species_trees = checked_options(options), load_trees(species_tree)
    if len(species_trees) > 1:
        raise InputError(
            f"{species_trees.place(1)}: `score` takes one species tree and was given "
            f"{len(species_trees):,}; are the two arguments swapped?"
        )
    return next(
        score_each(gene_trees, species_trees, Units(length_units, sites), options, alignments)
    )


@lists_options
def infer(
    gene_trees: TreeSource | Alignments,
    *,
    seed: int = 0,
    search: Search = "thorough",
    species_order: Sequence[str] | None = None,
    constraint: TreeSource | None = None,
    alignments: Alignments | None = None,
    length_units: LengthUnits = "coalescent",
    sites: PerGene | None = None,
    **options: Unpack[Options],
) -> ScoredTree:
    """Search for the species tree with the highest quartet score, and score it as `score` does.

    With `weight`, the search maximises the weighted score. The same input and `seed` give the same
    tree. If `outgroup` is not a clade of that tree, it is rooted on the first name, with a warning.
    `constraint` is a tree that the result must agree with. It may lack species and have polytomies.
    The `"fast"` search only climbs from the NJst tree, and `"njst"` gives that tree itself.
    Ties between trees go by `species_order`, which is by default that of the alphabet.
    """
    options, units = checked_options(options), Units(length_units, sites)
    units.check(options)
    gene_trees, alignments = trees_and_alignments(gene_trees, alignments, None, options)
    genes, names = genes_to_search(gene_trees, options, species_order)
    units = units.with_median_sites(genes, alignments)
    backbone = None if constraint is None else read_constraint(constraint, names)
    table = infer_tree(genes, names, options, seed, backbone, search)
    return ScoredTree(with_sites(units.applied(table, genes, options), alignments, genes, options))
