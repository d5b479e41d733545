"""Lengths and the asymmetry test as `localpp calibrate` gives them from a folder of alignments."""

from dataclasses import replace

import numpy as np

import localpp
from evaluation.score.case import Lengths, ScoredCase
from localpp.calibration.shapes import estimated_shape

_COLUMNS = (
    "length_calibrated",
    "length_calibrated_low",
    "length_calibrated_high",
    "asymmetry_p_calibrated",
)


def lengths(case: ScoredCase) -> Lengths:
    genes = case.whole_genes
    sites, shapes = [np.inf] * len(genes), [1.0] * len(genes)
    if case.treatment.has_sequences:
        for gene, alignment in enumerate(case.alignments()):
            sites[gene], shapes[gene] = alignment.sites, estimated_shape(alignment.codes)
    calibrated = localpp.calibrate(
        # The parts of a replicate that was estimated in several jobs each number from 1.
        replace(genes, names=tuple(map(str, range(len(genes))))),
        case.species_tree,
        sites=sites,
        shape=shapes,
        simulations=case.scoring.simulations,
        seed=int(case.identity.rng("calibration").integers(2**31)),
        samples=case.samples,
        outgroup=case.outgroup,
        threads=1,
    )
    values = calibrated.table
    row_of = {branch: row for row, branch in enumerate(values.ids)}
    rows = [row_of[branch] for branch in case.values.ids]
    length, low, high, asymmetry_p = (values[name][rows] for name in _COLUMNS)
    misfit = float(not calibrated.fits)
    return Lengths(length, low, high, {"asymmetry_p_holm": asymmetry_p, "misfit": misfit})
