"""`localpp infer` with multi-locus bootstrapping."""

from argparse import Namespace
from typing import NamedTuple

import numpy as np

from localpp.api.inputs import with_sites
from localpp.api.result import ScoredTree
from localpp.api.units import Units
from localpp.base.errors import InputError, log
from localpp.base.options import Options
from localpp.bootstrapping.consensus import SplitCounts
from localpp.bootstrapping.draws import ASTRAL_SEED, JavaRandom
from localpp.bootstrapping.replicates import gene_replicates, site_replicates
from localpp.bootstrapping.searches import Searches, replicate_trees
from localpp.genes.constraint import read_constraint
from localpp.genes.prepare import genes_to_search
from localpp.output import annotation
from localpp.reading.trees.load import TreeSource
from localpp.scoring.infer import infer_tree, rooted_if_possible
from localpp.sequences.alignment import Alignments

_REPLICATES = 100


class Bootstrapped(NamedTuple):
    main: ScoredTree
    text: str  # the replicates' trees, their consensus, and the main tree


def _check(arguments: Namespace) -> None:
    if arguments.bootstraps and arguments.gene_only:
        raise InputError("--gene-only resamples the trees of -i, so it cannot go with -b; use -g")
    if arguments.reps is not None and arguments.reps < 1:
        raise InputError(f"the number of replicates must be at least 1, not {arguments.reps}")
    if arguments.format != "newick" or arguments.aster_labels:
        raise InputError("bootstrapping writes ASTRAL's Newick, and no NEXUS or ASTER labels")
    if arguments.families:
        raise InputError(
            "gene families cannot be bootstrapped, since each replicate would need its own rooting "
            "and tags; their branches have local posteriors"
        )
    if arguments.gene_repeats != 1:
        raise InputError("bootstrapping needs one tree for each gene, so it cannot go with -w")


def bootstrap(
    arguments: Namespace,
    gene_trees: TreeSource,
    alignments: Alignments | None,
    options: Options,
    files: list[str],
) -> Bootstrapped:
    _check(arguments)
    units = Units(arguments.length_units, arguments.sites)
    units.check(options)
    genes, names = genes_to_search(gene_trees, options)
    units = units.with_median_sites(genes, alignments)
    constraint = read_constraint(arguments.constraint, names) if arguments.constraint else None
    count, seed = arguments.reps or _REPLICATES, arguments.seed or 0
    random = JavaRandom(ASTRAL_SEED if arguments.seed is None else arguments.seed)
    own_options = options
    if files:
        replicates = site_replicates(
            files, genes.trees, options["species_pattern"], count, arguments.gene_resampling, random
        )
        if len(files) != len(genes.trees):
            log.warning(f"-b names {len(files):,} files, but there are {len(genes.trees):,} genes")
        if options["weight"] != "none" or {options["collapse"], options["collapse_length"]} != {
            None
        }:
            log.info("weights and collapsing apply to the main tree, and not to the replicates")
        own_options = options | {"weight": "none"}
    else:
        replicates = gene_replicates(genes.trees, count, random)
    # The main tree comes first, so that every worker finds its kernels compiled.
    values = units.applied(infer_tree(genes, names, options, seed, constraint), genes, options)
    values = with_sites(values, alignments, genes, options)
    searches = Searches(replicates, genes.species, names, own_options, seed, constraint)
    found = replicate_trees(searches)

    splits = SplitCounts([own.tree for own in found], names)
    consensus, _ = rooted_if_possible(splits.greedy_consensus(), options["outgroup"])
    percentages, terminal = splits.percentages(values.tree), arguments.terminal_length
    lines = [annotation.newick(own, arguments.branch_annotate, terminal) for own in found]
    lines.append(annotation.with_percentages(consensus, splits.percentages(consensus), {}))
    lengths = annotation.node_lengths(values, terminal)
    lines.append(annotation.with_percentages(values.tree, percentages, lengths))
    by_branch = np.array([percentages[branch.node] for branch in values.branches], float)
    main = ScoredTree(values.with_columns({"bootstrap": by_branch}))
    return Bootstrapped(main, "".join(line + "\n" for line in lines))
