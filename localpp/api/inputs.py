"""Gene trees or alignments, which `score`, `infer` and `calibrate` take alike."""

from collections.abc import Callable

from localpp.base.errors import log
from localpp.base.options import Options
from localpp.genes.gene_set import Genes
from localpp.genes.prepare import check_names
from localpp.reading.trees.load import TreeSource
from localpp.scoring.table import BranchTable
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet


def trees_of(
    alignments: Alignments,
    species_trees: TreeSet | None,
    options: Options,
    estimate: Callable[[Alignments], TreeSource] | None = None,
) -> TreeSource:
    """Names are checked first, so that no long run ends in a misspelt outgroup."""
    from localpp.api import estimating

    check_names(alignments, species_trees, options)
    if len(alignments) == 1:
        log.warning("there is one locus; if it is a matrix of several, give its --partitions")
    if estimate:
        trees = estimate(alignments)
    else:
        trees = estimating.estimate(alignments, threads=options["threads"])
    for warning in trees.warnings:
        log.warning(warning)
    return trees


def trees_and_alignments(
    source: TreeSource | Alignments,
    alignments: Alignments | None,
    species_trees: TreeSet | None,
    options: Options,
) -> tuple[TreeSource, Alignments | None]:
    if not isinstance(alignments, Alignments | None):
        raise TypeError(f"give what `read_alignments` returns, not {type(alignments).__name__}")
    if isinstance(source, Alignments):
        source = trees_of(source, species_trees, options)
    return source, alignments or getattr(source, "alignments", None)


def with_sites(
    table: BranchTable, alignments: Alignments | None, genes: Genes, options: Options
) -> BranchTable:
    if alignments is None:
        return table
    from localpp.scoring.site_concordance import with_site_concordance

    assert genes.origin is not None
    return with_site_concordance(table, alignments, genes.origin, options)
