"""Lengths in substitutions, beside the true ones."""

import io

import numpy as np

import localpp
from evaluation.score.case import Lengths, ScoredCase
from evaluation.simulate.alignments import site_counts
from evaluation.trees.arrays import Array
from evaluation.trees.exchange import on_taxa
from localpp import TreeSet
from localpp.trees.edit import root_edges

_AS_GOOD_AS_TRUE = 10**6  # sites


def _terminal_lengths(tree: TreeSet) -> Array:
    """By taxon. A leaf beside the root has both of the root's edges."""
    lengths, is_leaf = tree.lengths.copy(), tree.nodes >= 0
    left, right = root_edges(tree)
    lengths[left] = lengths[right] = lengths[left] + lengths[right]
    by_taxon: Array = lengths[is_leaf][np.argsort(tree.nodes[is_leaf])]
    return by_taxon


def judged(found: TreeSet, case: ScoredCase) -> Lengths:
    """`found` is the scored tree, in substitutions, and on its taxa."""
    true = case.replicate.trees(case.replicate.keys.true_substitutions)
    assert true is not None
    estimates, truths = _terminal_lengths(found), _terminal_lengths(true)
    is_known = (estimates > 0) & (truths > 0)
    errors = abs(np.log10(estimates[is_known] / truths[is_known]))
    further = {
        "true_length": case.lengths_in(true),
        "terminal_log_error": errors.mean() if len(errors) else np.nan,
    }
    return Lengths.without_intervals(case.lengths_in(found))._replace(further=further)


def _sites(case: ScoredCase) -> float | None:
    """The genes' median; None if that is unknown."""
    treatment, copied = case.treatment, case.replicate.sites_and_shapes
    if treatment.error_model == "none":
        return _AS_GOOD_AS_TRUE
    if treatment.error_model == "published":
        return treatment.sites
    return int(np.median(site_counts(treatment.sites, case.labels.genes, case.identity, copied)))


def lengths(case: ScoredCase) -> Lengths:
    scored = localpp.score(
        case.whole_genes.trees,
        case.species_tree,
        length_units="substitutions",
        sites=_sites(case),
        outgroup=case.outgroup,
        samples=case.samples,
        families=case.replicate.are_families,
        threads=1,
    )
    found = localpp.read_trees(io.StringIO(scored.to_newick()))
    return judged(on_taxa(found, case.species_tree.taxa), case)
