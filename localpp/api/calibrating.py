"""`calibrate`, and its result."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Unpack

import numpy as np

from localpp.api.inputs import trees_and_alignments, with_sites
from localpp.api.keywords import lists_options
from localpp.api.result import ScoredTree
from localpp.base.errors import InputError, log
from localpp.base.options import (
    FEWEST_SIMULATIONS,
    MOST_SIMULATIONS,
    SIMULATIONS,
    Options,
    PerGene,
    checked_options,
)
from localpp.base.parallel import thread_count
from localpp.calibration.calibrate import Calibration, calibrate_tree
from localpp.calibration.sources import locus_properties
from localpp.calibration.templates import LocusProperties
from localpp.genes.gene_set import Genes
from localpp.genes.lengths import check_lengths
from localpp.genes.prepare import as_estimated, genes_to_score
from localpp.output.calibration_words import doubtful_rows, summary
from localpp.reading.trees.load import TreeSource, load_trees
from localpp.scoring.score import rerooted, score_tree
from localpp.sequences.alignment import Alignments
from localpp.trees.tree import Tree

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class CalibratedTree(ScoredTree):
    """What `calibrate` returns. Its trees have calibrated lengths, and its table more columns."""

    def __init__(self, calibration: Calibration) -> None:
        super().__init__(calibration.values)
        self.calibration = calibration  # not public; the benchmark simulates on its model

    @property
    def fits(self) -> bool:
        """Whether the simulation resembles the gene trees. If not, `warnings` says why."""
        return all(check.fits for check in self.calibration.checks)

    @property
    def summary(self) -> str:
        """A sentence on how much of the discordance is error, and what that does to the lengths."""
        return summary(self.calibration)

    @property
    def doubtful_branches(self) -> list[str]:
        """Those with a posterior of 0.95 or more, whose lead is no more than error can give."""
        return [self.table.ids[row] for row in doubtful_rows(self.calibration)]

    def plot_lengths(self) -> Figure:
        """Each branch's calibrated length and interval, against its plain length."""
        from localpp.output.calibration_figures import lengths_figure

        return lengths_figure(self.table)

    def checks(self) -> pd.DataFrame:
        """A row for each comparison of the real gene trees with the simulated ones."""
        import pandas as pd

        table = pd.DataFrame(self.calibration.checks)
        return table.assign(cause=table.cause.mask(table.fits, ""))

    def to_html(self) -> str:
        """One page: the fit, lengths before and after, and the sources of discordance."""
        from localpp.output.calibration_page import calibration_page

        return calibration_page(self.calibration)


def _check_root(tree: Tree, place: str) -> None:
    if len(tree.children[tree.root]) != 2:
        raise InputError(f"{place}: calibration needs the tree's root; name the outgroup")
    smaller = min(map(tree.clade, tree.children[tree.root]), key=len)
    log.warning(
        f"no outgroup was named, so the species tree was taken to be rooted as it is written, with "
        f"{smaller[0]} on the root's smaller side"
    )


def prepared(
    gene_trees: TreeSource,
    species_tree: TreeSource,
    given: tuple[PerGene | Alignments, PerGene | None, bool],
    options: Options,
) -> tuple[Tree, Genes, Genes, LocusProperties]:
    """The rooted tree, its genes to score and to simulate, and what is known of the latter.

    `given` are the sites, the shape, and whether the loci are protein.
    """
    if options["gene_repeats"] != 1:
        raise InputError("calibration needs one estimated tree for each gene, not several (-w)")
    species_trees = load_trees(species_tree)
    if len(species_trees) > 1:
        raise InputError(
            f"{species_trees.place(1)}: calibration takes one species tree and was given "
            f"{len(species_trees):,}; are the gene trees and the species tree swapped?"
        )
    if options["families"]:
        raise InputError("gene families cannot be calibrated: the simulation has no duplications")
    tree, scored = next(genes_to_score(gene_trees, species_trees, options))
    assert scored.origin is not None
    as_read = scored.origin.trees
    if not options["outgroup"]:
        _check_root(tree, species_trees.place(0))
    properties, sequenced = locus_properties(as_read, *given)
    reason = "calibration learns each branch's substitutions from the gene trees' lengths"
    check_lengths(sequenced, reason, are_true=bool(np.isinf(properties.sites).all()))
    rooted, scored = rerooted(tree, scored, options["outgroup"])
    estimated = as_estimated(scored, rooted, options, sequenced)
    positions = {name: position for position, name in enumerate(as_read.names)}
    kept = np.array([positions[name] for name in estimated.trees.names])
    return rooted, scored, estimated, properties.take(kept)


@lists_options
def calibrate(
    gene_trees: TreeSource | Alignments,
    species_tree: TreeSource,
    *,
    alignments: Alignments | None = None,
    sites: PerGene | Alignments | None = None,
    shape: PerGene | None = None,
    protein: bool = False,
    simulations: int = SIMULATIONS,
    seed: int = 0,
    **options: Unpack[Options],
) -> CalibratedTree:
    """Score a species tree as `score` does, and correct its lengths for gene tree error.

    The gene trees need lengths in substitutions a site. `sites` gives each alignment's length and
    `shape` its gamma shape: one number, a list in the order of the genes, a dictionary by their
    names, or a file with either. `sites` may also be `Alignments`, or a folder of alignments or of
    IQ-TREE's or RAxML's output, which gives both, and tells DNA from `protein`. `simulations` is
    the number of genes to simulate. The same `seed` gives the same result on any threads.

    Alignments are taken as `score` takes them, and then `sites` may be left out.
    Collapsing and weighting change only the columns that `score` gives.
    """
    options = checked_options(options)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if not FEWEST_SIMULATIONS <= simulations <= MOST_SIMULATIONS:
        raise InputError(
            f"the genes to simulate must be from {FEWEST_SIMULATIONS} to {MOST_SIMULATIONS:,}, "
            f"not {simulations}"
        )
    species_tree = load_trees(species_tree)
    gene_trees, alignments = trees_and_alignments(gene_trees, alignments, species_tree, options)
    if (sites := alignments if sites is None else sites) is None:
        raise InputError("calibration needs the loci's --sites, or their --alignments")
    given = sites, shape, protein
    tree, scored, estimated, properties = prepared(gene_trees, species_tree, given, options)
    values = score_tree(tree, scored, options | {"outgroup": ()})
    values = with_sites(values, alignments, scored, options)
    threads = thread_count(options["threads"])
    calibration = calibrate_tree(values, estimated, properties, simulations, int(seed), threads)
    log.info(summary(calibration))
    return CalibratedTree(calibration)
