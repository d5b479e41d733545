"""Lengths and the asymmetry test as `localpp calibrate` gives them from a folder of alignments."""

from dataclasses import replace

import numpy as np

import localpp
from evaluation.estimate.job import alignments_again
from evaluation.score.case import Lengths, ScoredCase
from evaluation.trees.exchange import samples_by_species
from localpp.api.result import branch_values
from localpp.calibration.shapes import estimated_shape
from localpp.trees.tree import Tree

_COLUMNS = (
    "length_calibrated",
    "length_calibrated_low",
    "length_calibrated_high",
    "asymmetry_p_calibrated",
)


def _outgroup(case: ScoredCase) -> list[str]:
    """The smaller side of the true root, or one taxon of it if the scored tree lacks that clade."""
    truth, scored = Tree.from_set(case.replicate.species_tree), Tree.from_set(case.species_tree)
    outgroup = min(map(truth.clade, truth.children[truth.root]), key=len)
    sides = set(outgroup), set(truth.taxa) - set(outgroup)
    is_clade = any(set(scored.clade(node)) in sides for node in range(len(scored)))
    return outgroup if is_clade else outgroup[:1]


def lengths(case: ScoredCase) -> Lengths:
    genes = case.replicate.genes(case.labels.gene_trees, case.labels.genes)  # not collapsed
    assert genes is not None
    sites, shapes = [np.inf] * len(genes.trees), [1.0] * len(genes.trees)
    if case.treatment.has_sequences:
        found = alignments_again(
            case.replicate, len(genes.trees), case.model, case.treatment, case.identity
        )
        for gene, alignment in enumerate(found):
            sites[gene], shapes[gene] = alignment.bases.shape[1], estimated_shape(alignment.bases)
    samples = samples_by_species(genes, case.species_tree.taxa)
    calibrated = localpp.calibrate(
        # The parts of a replicate that was estimated in several jobs each number from 1.
        replace(genes.trees, names=tuple(map(str, range(len(genes.trees))))),
        case.species_tree,
        sites=sites,
        shape=shapes,
        simulations=case.scoring.simulations,
        seed=int(case.identity.rng("calibration").integers(2**31)),
        samples=samples if len(genes.species) > len(samples) else None,
        outgroup=_outgroup(case),
        threads=1,
    )
    values = branch_values(calibrated)
    row_of = {branch: row for row, branch in enumerate(values.ids)}
    rows = [row_of[branch] for branch in case.values.ids]
    length, low, high, asymmetry_p = (values.calibrated[name][rows] for name in _COLUMNS)
    misfit = float(not calibrated.fits)
    return Lengths(length, low, high, {"asymmetry_p_holm": asymmetry_p, "misfit": misfit})
