"""Calibrating a scored species tree: the way in."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, log
from localpp.calibration.branches import Estimates, estimates_of, tilt
from localpp.calibration.checks import Check, checks_of, misfit_messages, of_topologies
from localpp.calibration.model import Model
from localpp.calibration.rounds import Fit, fit
from localpp.calibration.templates import LocusProperties, Templates
from localpp.genes.gene_set import Genes
from localpp.scoring.columns import CALIBRATED_DISCORDANCE, CALIBRATED_LENGTH
from localpp.scoring.notes import ASYMMETRIC, LOWER_BOUND, MISFIT, OUTVOTED
from localpp.scoring.table import BranchTable
from localpp.statistics.hypotheses import holm_adjusted
from localpp.trees.edges import Edges, binary
from localpp.trees.tree import Tree
from localpp.trees.treeset import TreeSet

_SIGNIFICANT = 0.05
# An amino acid is simulated as three bases: the same substitutions, and fewer that coincide.
BASES_PER_AMINO_ACID = 3
_MOST_SITES = 50_000  # more would cost time, and change nothing


class Calibration(NamedTuple):
    values: BranchTable  # with the calibrated columns
    checks: list[Check]
    properties: LocusProperties
    tilt: float  # see `branches.tilt`
    model: Model
    templates: Templates


def _as_dna(genes: Genes, properties: LocusProperties) -> tuple[Genes, Array]:
    factors = np.where(properties.is_protein, BASES_PER_AMINO_ACID, 1)
    lengths = np.maximum(genes.trees.lengths, 0) / factors[genes.trees.tree_of_node()]
    sites = properties.sites * factors
    if (is_long := np.isfinite(sites) & (sites > _MOST_SITES)).any():
        log.info(f"loci of more than {_MOST_SITES:,} sites were simulated with that many")
    trees = replace(genes.trees, lengths=lengths)
    return genes._replace(trees=trees), np.where(is_long, _MOST_SITES, sites)


def fitted(
    tree: Tree, genes: Genes, properties: LocusProperties, simulations: int, seed: int, threads: int
) -> tuple[Fit, TreeSet]:
    """The fit, and the gene trees as it saw them. `tree` is rooted."""
    edges = Edges.of(binary(tree))
    if not edges.branches:
        raise InputError("the species tree has no internal branch to calibrate")
    genes, sites = _as_dna(genes, properties)
    return fit(genes, edges, sites, properties.shapes, simulations, seed, threads), genes.trees


def _in_rows_of(values: BranchTable, edges: Edges, estimates: Estimates) -> Estimates:
    rows = {edges.tree.leaf_range[branch.node]: row for row, branch in enumerate(edges.branches)}
    wanted = [rows.get(values.tree.leaf_range[branch.node], 0) for branch in values.branches]
    return Estimates(*(np.where(values.has_values, own[wanted], np.nan) for own in estimates))


def _corrected(p_values: Array) -> Array:
    corrected, is_known = p_values.copy(), ~np.isnan(p_values)
    corrected[is_known] = holm_adjusted(p_values[is_known])
    return corrected


def calibrate_tree(
    values: BranchTable,
    genes: Genes,
    properties: LocusProperties,
    simulations: int,
    seed: int,
    threads: int,
) -> Calibration:
    """`genes` are matched to the rooted tree of `values`, and neither collapsed nor weighted."""
    found, trees = fitted(values.tree, genes, properties, simulations, seed, threads)
    estimates = _in_rows_of(values, found.model.edges, estimates_of(found))
    asymmetry_p = _corrected(estimates.asymmetry_p)
    columns = CALIBRATED_LENGTH.filled([estimates.length, estimates.low, estimates.high])
    discordance = [estimates.discordance_ils, estimates.discordance_error, asymmetry_p]
    columns |= CALIBRATED_DISCORDANCE.filled(discordance)
    remarks = {
        LOWER_BOUND: estimates.is_lower_bound == 1,
        ASYMMETRIC: asymmetry_p < _SIGNIFICANT,
        OUTVOTED: _corrected(estimates.rival_p) < _SIGNIFICANT,
    }
    asymmetric, outvoted = (int(remarks[kind].sum()) for kind in (ASYMMETRIC, OUTVOTED))
    checks = checks_of(found, trees) + of_topologies(asymmetric, outvoted, len(values.branches))
    remarks[MISFIT] = np.full(len(values.branches), not all(check.fits for check in checks))
    calibrated = replace(values, is_rooted=True).with_columns(columns).with_notes(remarks)
    calibrated = calibrated.with_warnings(misfit_messages(checks))
    return Calibration(calibrated, checks, properties, tilt(found), found.model, found.templates)
