"""The paper's claims, each with the quantity that tests it and the rule that judges it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from evaluation.measure.intervals import Estimate, difference, estimate
from evaluation.measure.metrics import CONFIDENT, LOW_FPR, Metric
from evaluation.measure.paper import metric_suffix
from evaluation.measure.tally import Tally
from evaluation.report.verdicts import Bound, Direction, Rule, Similar
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from evaluation.settings.methods import SPECIES_TREE_METHODS, species_tree_method

_PRECISION, _RECALL = ("precision", CONFIDENT), ("recall", CONFIDENT)
# Margins. A-200 has about 15,000 branches to a precision, and the avian data about 800.
_A200_PRECISION, _AVIAN_PRECISION, _RECALL_POINTS, _LENGTH_ERROR = 0.3, 1, 2, 0.02
# The paper calls precisions and recalls "remarkably similar" that differ by this much.
_SIMILAR: dict[Metric, float] = {_PRECISION: 0.6, _RECALL: 2.9}


@dataclass(frozen=True)
class Setting:
    """The tallies of one condition and one kind of estimated gene tree."""

    tallies: dict[tuple[object, ...], dict[Metric, Tally]]
    design: Experiment
    treatment: str
    genes: int

    def method(self, in_paper: str = "") -> str:
        """The one with this name in the paper; without a name, the one that stands for ASTRAL."""
        inferred = [name for name in self.design.species_trees if name != TRUE]
        named = (name for name in inferred if species_tree_method(name).in_paper == in_paper)
        return next(named, "")

    def of(
        self,
        metric: Metric,
        *,
        genes: int | None = None,
        true_genes: bool = False,
        tree: str = TRUE,
        scoring: str = DEFAULT,
    ) -> Tally:
        """KeyError if it was not run."""
        source = TRUE if tree == TRUE else self.treatment
        gene_trees = TRUE if true_genes else self.treatment
        return self.tallies[genes or self.genes, tree, source, gene_trees, scoring][metric]

    def scoring_with(self, matches: Callable[[str], bool]) -> str:
        """The variant that differs from the default in one method alone, which `matches`."""
        for name, scoring in self.design.scoring.items():
            if metric_suffix(scoring) and matches(name):
                return name
        raise KeyError


class Claim(NamedTuple):
    text: str
    dataset: str
    quantity: str
    estimate: Callable[[Setting], Estimate]
    rule: Rule
    is_for_all_genes: bool = False  # each number of genes is a case, and not only the largest
    # Where the paper leaves a rule unstated: the other reading, and the quantity under it.
    other_reading: tuple[str, Callable[[Setting], Estimate]] | None = None


def _less(first: Tally, second: Tally) -> Estimate:
    return difference(second, first, paired=True)


def _growth_of_errors(setting: Setting, true_genes: bool) -> Estimate:
    fewest, most = min(setting.design.genes), max(setting.design.genes)
    if fewest == most:
        raise KeyError
    return _less(*(setting.of(_PRECISION, genes=n, true_genes=true_genes) for n in (fewest, most)))


def _gain_over_bootstrap(setting: Setting) -> Estimate:
    scoring = setting.scoring_with(lambda name: setting.design.scoring[name].needs_bootstrap)
    metric, tree = ("recall_at_fpr", LOW_FPR), setting.method() or TRUE
    return _less(*(setting.of(metric, tree=tree, scoring=s) for s in (DEFAULT, scoring)))


def _excess_of_mpest(setting: Setting, metric: str, sites: tuple[int, ...]) -> Estimate:
    if setting.design.gene_trees[setting.treatment].sites not in sites:
        raise KeyError
    scoring = setting.scoring_with(lambda name: setting.design.scoring[name].length == "mpest")
    return _less(*(setting.of((f"{metric}_trimmed", None), scoring=s) for s in (scoring, DEFAULT)))


def _against_astral(setting: Setting, metric: Metric, in_paper: str) -> Estimate:
    return _less(*(setting.of(metric, tree=setting.method(name)) for name in (in_paper, "")))


def _like_astral(in_paper: str, metric: Metric) -> Claim:
    measured = partial(_against_astral, in_paper=in_paper)
    of_branches = partial(measured, metric=("recall_of_branches", CONFIDENT))
    return Claim(
        f"On {in_paper} trees, {metric[0]} is similar to that on ASTRAL's.",
        "a200",
        f"The {metric[0]} at 0.95 with estimated gene trees, on the one less on the other",
        partial(measured, metric=metric),
        Similar(_SIMILAR[metric]),
        is_for_all_genes=True,
        other_reading=("recall as a share of all true branches", of_branches)
        if metric == _RECALL
        else None,
    )


def _avian_precision(threshold: float, bound: float) -> Claim:
    return Claim(
        f"On the avian data, precision at {threshold} is at least {bound:g}%.",
        "avian",
        "Precision on the inferred species tree, in percent",
        lambda s: estimate(s.of(("precision", threshold), tree=s.method())),
        Bound(+1, bound, _AVIAN_PRECISION),
    )


_OTHER_METHODS = dict.fromkeys(m.in_paper for m in SPECIES_TREE_METHODS.values() if m.in_paper)
_GROWTH = "The share of branches at 0.95 that are false, with the most genes less with the fewest"
CLAIMS = [
    Claim(
        "With true gene trees, precision at 0.95 is at least 99.8%.",
        "a200",
        "Precision with the fewest genes, in percent",
        lambda s: estimate(s.of(_PRECISION, genes=min(s.design.genes), true_genes=True)),
        Bound(+1, 99.8, _A200_PRECISION),
    ),
    Claim(
        "With estimated gene trees, precision at 0.95 is at least 98.4%.",
        "a200",
        "Precision with the most genes, in percent",
        lambda s: estimate(s.of(_PRECISION)),
        Bound(+1, 98.4, _A200_PRECISION),
    ),
    Claim(
        "Confident false branches grow with the number of genes when gene trees are estimated.",
        "a200",
        f"{_GROWTH}, in points",
        lambda s: _growth_of_errors(s, true_genes=False),
        Direction(+1, _A200_PRECISION),
    ),
    Claim(
        "Confident false branches do not grow with the number of genes when gene trees are true.",
        "a200",
        f"{_GROWTH}, in points",
        lambda s: _growth_of_errors(s, true_genes=True),
        Bound(-1, 0, _A200_PRECISION),
    ),
    Claim(
        "Gene tree error costs recall.",
        "a200",
        "Recall at 0.95 with estimated gene trees less with true ones, in points",
        lambda s: _less(s.of(_RECALL), s.of(_RECALL, true_genes=True)),
        Direction(-1, _RECALL_POINTS),
    ),
    Claim(
        "An inferred species tree costs at most 0.6 points of precision.",
        "a200",
        "Precision at 0.95 on the true species tree less on the inferred one, in points",
        lambda s: _less(s.of(_PRECISION), s.of(_PRECISION, tree=s.method())),
        Bound(-1, 0.6, _A200_PRECISION),
    ),
    *(_like_astral(name, metric) for name in _OTHER_METHODS for metric in _SIMILAR),
    Claim(
        "Gene tree error makes branch lengths too short.",
        "a200",
        "The mean log10 of estimate over truth, with estimated gene trees less with true ones",
        lambda s: _less(s.of(("log_bias", None)), s.of(("log_bias", None), true_genes=True)),
        Direction(-1, _LENGTH_ERROR),
    ),
    _avian_precision(0.99, 100),
    _avian_precision(0.95, 99.8),
    _avian_precision(0.7, 99.1),
    Claim(
        "Local posteriors find more true branches than bootstrapping, for the same false ones.",
        "avian",
        "Recall at 1% false positives, of posteriors less of bootstrapping, in points",
        _gain_over_bootstrap,
        Direction(+1, _RECALL_POINTS),
    ),
    Claim(
        "At 500 and 250 sites, MP-EST's lengths have the larger log error.",
        "avian",
        "MP-EST's log error less localpp's. MP-EST's least length is 1e-6; our zeros are left out",
        lambda s: _excess_of_mpest(s, "log_error", (500, 250)),
        Direction(+1, _LENGTH_ERROR),
        other_reading=(
            "our zeros counted as 1e-6",
            lambda s: _excess_of_mpest(s, "log_error_floored", (500, 250)),
        ),
    ),
    Claim(
        "At 1500 and 1000 sites, MP-EST's lengths have the smaller RMSE.",
        "avian",
        "MP-EST's RMSE less localpp's",
        lambda s: _excess_of_mpest(s, "rmse", (1500, 1000)),
        Direction(-1, _LENGTH_ERROR),
    ),
    Claim(
        "Bootstrap gene trees are more discordant than the estimated ones.",
        "avian",
        "Their distance from the species tree less the estimated trees', in points",
        lambda s: _less(s.of(("bootstrap_discordance", None)), s.of(("discordance", None))),
        Direction(+1, 1),
    ),
]
