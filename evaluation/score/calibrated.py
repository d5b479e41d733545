"""Lengths and the asymmetry test as `localpp calibrate` gives them from a folder of alignments."""

from dataclasses import replace

import numpy as np

import localpp
from evaluation.score.case import Lengths, ScoredCase

_COLUMNS = (
    "length_calibrated",
    "length_calibrated_low",
    "length_calibrated_high",
    "asymmetry_p_calibrated",
)


def lengths(case: ScoredCase) -> Lengths:
    genes = case.whole_genes.trees
    loci = case.alignments() if case.treatment.has_sequences else None
    calibrated = localpp.calibrate(
        # The parts of a replicate that was estimated in several jobs each number from 1.
        replace(genes, names=tuple(loci.names if loci else map(str, range(len(genes))))),
        case.species_tree,
        sites=loci or np.inf,
        shape=None if loci else 1.0,
        simulations=case.scoring.simulations,
        seed=int(case.identity.rng("calibration").integers(2**31)),
        samples=case.samples,
        outgroup=case.outgroup,
        threads=1,
    )
    values = calibrated.table
    row_of = {branch: row for row, branch in enumerate(values.ids)}
    rows = [row_of[branch] for branch in case.ours.table.ids]
    length, low, high, asymmetry_p = (values[name][rows] for name in _COLUMNS)
    misfit = float(not calibrated.fits)
    return Lengths(length, low, high, {"asymmetry_p_holm": asymmetry_p, "misfit": misfit})
