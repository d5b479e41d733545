"""Whether the simulated gene trees resemble the real ones, mostly in ways that were not fitted.

The limits leave room for what programs differ by when the sites and shapes are right.
"""

from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.calibration.rounds import Fit
from localpp.calibration.summary import Measures
from localpp.calibration.templates import Templates
from localpp.trees.edit import root_edges, unrooted_values
from localpp.trees.treeset import TreeSet

_NEXT_TO_NONE = 0.1  # substitutions on a branch
_ENOUGH_BRANCHES = 15
_RARE = 0.15  # added to shares before they are compared, since small ones are noisy
_FEWER_SITES = "the loci have fewer sites than was given, or many gaps"
_MORE_SITES = "the loci have more sites than was given"
_LOW_SHAPE = "the gamma shape is too low"


class Check(NamedTuple):
    measure: str
    real: float
    simulated: float
    fits: bool
    cause: str  # the likely one, if it does not fit


def misfit_messages(checks: list[Check]) -> list[str]:
    return [
        "the simulation does not fit the gene trees, so do not trust the calibrated values "
        f"({check.measure}: {check.real:.3g} against {check.simulated:.3g}). "
        f"Likely cause: {check.cause}"
        for check in checks
        if not check.fits
    ]


class _Branches(NamedTuple):
    """The internal branches of gene trees, in substitutions over the whole alignment."""

    changes: Array
    possible: int  # if no tree had a polytomy

    @classmethod
    def of(cls, trees: TreeSet, templates: Templates) -> "_Branches":
        changes = np.nan_to_num(unrooted_values(trees)[0]) * templates.sites[trees.tree_of_node()]
        is_internal = trees.nodes < 0
        is_internal[trees.offsets[1:] - 1] = False
        first, second = root_edges(trees)
        is_internal[first] &= is_internal[second]  # a root's two edges are one branch
        is_internal[second] = False
        return cls(changes[is_internal], int((templates.samples.sum(axis=1) - 3).sum()))

    def empty(self, least: float) -> float:
        return 1 - np.count_nonzero(self.changes > least) / self.possible

    def single(self, least: float) -> float:
        """The length of a branch with one substitution; NaN if too few are that short.

        About as many branches have one as have none, so those are the shortest of the rest.
        """
        above = np.sort(self.changes[self.changes > least])
        rank = int(min(0.3 * (self.possible - len(above)), 0.1 * len(above)))
        return float(above[rank]) if rank >= _ENOUGH_BRANCHES else np.nan

    @property
    def mean(self) -> float:
        return float(self.changes.sum() / self.possible)


def _compared(
    measure: str, values: tuple[float, float], limit: float, causes: tuple[str, str], pad: float = 0
) -> Check:
    """`causes` are those of a simulated value that is too low, and too high."""
    real, simulated = values
    ratio = (simulated + pad + 1e-9) / (real + pad + 1e-9)
    return Check(measure, real, simulated, 1 / limit <= ratio <= limit, causes[int(ratio > 1)])


def _program_floor(trees: TreeSet, templates: Templates) -> float:
    """In substitutions. Programs give an empty branch some least length, up to 0.0006 a site."""
    internal = trees.lengths[(trees.nodes < 0) & (trees.lengths < 1e-3)]
    least = np.quantile(internal, 0.05) if len(internal) else 0
    is_floor = np.count_nonzero(internal <= 1.2 * least) > len(internal) / 3
    return float(1.2 * least * np.quantile(templates.sites, 0.95)) if is_floor else 0


def _of_single_substitutions(real: float, simulated: float) -> list[Check]:
    """A wrong number of sites scales the real length, and not the simulated one."""
    if np.isnan(real + simulated):
        return []
    suggested = f"(about {simulated / real:.1f} times as many)"
    causes = (
        f"{_FEWER_SITES} {suggested}, or weak branches were collapsed",
        f"{_MORE_SITES} {suggested}, or the trees are not by maximum likelihood",
    )
    measure = "substitutions on the shortest branches that have any"
    return [_compared(measure, (real, simulated), 1.35, causes)]


def _of_gene_branches(fit: Fit, trees: TreeSet) -> list[Check]:
    real = _Branches.of(trees, fit.templates)
    simulated = _Branches.of(fit.imitation.estimated.trees, fit.imitation.templates)
    least = max(_NEXT_TO_NONE, _program_floor(trees, fit.templates))
    return [
        *_of_single_substitutions(real.single(least), simulated.single(least)),
        _compared(
            "share of branches without a substitution",
            (real.empty(least), simulated.empty(least)),
            1.15,
            (
                f"{_FEWER_SITES}, or are amino acids, or weak branches were collapsed",
                f"{_MORE_SITES}, or the trees are not by maximum likelihood",
            ),
            _RARE,
        ),
        _compared(
            "mean substitutions on an internal branch",
            (real.mean, simulated.mean),
            1.3,
            (
                "fragmentary or misaligned sequences, paralogues, or gene flow",
                f"{_LOW_SHAPE}, or the loci are amino acids",
            ),
        ),
    ]


def _of_discordance(fit: Fit) -> list[Check]:
    def excess(measures: Measures) -> float:
        return float(measures.mean(measures.excess).mean())

    causes = (
        f"the simulation has too much error: too few sites, {_LOW_SHAPE}, or the "
        "loci are amino acids",
        "the real trees have error of another kind: fragments, paralogues, or gene flow",
    )
    concordance = fit.real.concordance, fit.estimated.concordance
    noise = 1 / np.sqrt(len(fit.templates.sites))
    return [
        _compared("share of genes with a branch's whole split", concordance, 1.1, causes, noise),
        _compared(
            "lead of a branch over its alternatives",
            (excess(fit.real), excess(fit.estimated)),
            1.1,
            causes,
            noise,
        ),
    ]


def _of_settling(fit: Fit) -> Check:
    cause = (
        "the rounds did not settle: error explains nearly all the discordance, so that lengths are "
        "bounded only from below. Too few sites, too low a shape, or amino acids taken for DNA "
        "have this effect too"
    )
    measure = "factor by which the last two rounds moved the substitution rate"
    return _compared(
        measure, (1, fit.rates[-1] / fit.rates[-3]), 1.22, (cause, "the rounds did not settle")
    )


def checks_of(fit: Fit, trees: TreeSet) -> list[Check]:
    """`trees` are the real ones. True gene trees have no sites to count substitutions in."""
    of_branches = _of_gene_branches(fit, trees) if np.isfinite(fit.templates.sites).all() else []
    return [*of_branches, *_of_discordance(fit), _of_settling(fit)]


def of_topologies(asymmetric: int, outvoted: int, branches: int) -> list[Check]:
    """The branches that the coalescent and error cannot explain. The simulation has none."""
    return [
        Check(
            "branches with a clearly more frequent alternative",
            outvoted,
            0,
            not outvoted,
            "the species tree is wrong there, or gene flow is strong; `localpp infer` finds the "
            "tree that the genes favour",
        ),
        Check(
            "branches with more asymmetry than error explains",
            asymmetric,
            0,
            asymmetric < max(2, branches / 50),
            "gene flow, or a wrong species tree; lengths near these branches are too short",
        ),
    ]
