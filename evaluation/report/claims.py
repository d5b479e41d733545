"""The job that judges each of the paper's claims, by a stated rule and with an interval."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from evaluation.measure.metrics import CONFIDENT, LOW_FPR, Metric, by_case, run_tallies
from evaluation.measure.paper import metric_suffix
from evaluation.measure.tally import Estimate, Tally, difference
from evaluation.report.wording import condition_name, gene_trees_name, joined
from evaluation.settings.experiment import DEFAULT, TRUE, Experiment
from evaluation.settings.tasks import Summary
from evaluation.storage.records import write_table

REPRODUCED, NOT_REPRODUCED, REVERSED = "reproduced", "not reproduced", "reversed"
_PRECISION, _RECALL = ("precision", CONFIDENT), ("recall", CONFIDENT)
_ROUNDING = 0.05  # the paper's bounds are printed to a tenth of a point
_COLUMNS = ["experiment", "claim", "verdict", "rule", "case", *Estimate._fields, "case_verdict"]


class _Setting:
    """The tallies of one condition and one kind of estimated gene tree."""

    def __init__(
        self,
        tallies: dict[tuple[object, ...], dict[Metric, Tally]],
        design: Experiment,
        treatment: str,
    ) -> None:
        self._tallies, self.design, self.treatment = tallies, design, treatment
        self.sites = design.gene_trees[treatment].sites
        self.method = next((name for name in design.species_trees if name != TRUE), "")

    def of(
        self,
        metric: Metric,
        *,
        genes: int | None = None,
        true_genes: bool = False,
        inferred_tree: bool = False,
        scoring: str = DEFAULT,
    ) -> Tally:
        """By default on the true species tree, from the most genes. KeyError if it was not run."""
        tree = (self.method, self.treatment) if inferred_tree else (TRUE, TRUE)
        gene_trees = TRUE if true_genes else self.treatment
        return self._tallies[genes or max(self.design.genes), *tree, gene_trees, scoring][metric]

    def scoring_with(self, matches: Callable[[str], bool]) -> str:
        """The variant that differs from the default in one method alone, which `matches`."""
        for name, scoring in self.design.scoring.items():
            if metric_suffix(scoring) and matches(name):
                return name
        raise KeyError


def _less(first: Tally, second: Tally) -> Estimate:
    return difference(second, first, paired=True)


def _growth_of_errors(setting: _Setting, true_genes: bool) -> Estimate:
    fewest, most = min(setting.design.genes), max(setting.design.genes)
    if fewest == most:
        raise KeyError
    return _less(*(setting.of(_PRECISION, genes=n, true_genes=true_genes) for n in (fewest, most)))


def _gain_over_bootstrap(setting: _Setting) -> Estimate:
    scoring = setting.scoring_with(lambda name: setting.design.scoring[name].needs_bootstrap)
    metric, inferred = ("recall_at_fpr", LOW_FPR), bool(setting.method)
    return _less(
        *(setting.of(metric, inferred_tree=inferred, scoring=s) for s in (DEFAULT, scoring))
    )


def _excess_of_mpest(setting: _Setting, metric: str, sites: tuple[int, ...]) -> Estimate:
    if setting.sites not in sites:
        raise KeyError
    scoring = setting.scoring_with(lambda name: setting.design.scoring[name].length == "mpest")
    return _less(*(setting.of((f"{metric}_trimmed", None), scoring=s) for s in (scoring, DEFAULT)))


class _Claim(NamedTuple):
    text: str
    dataset: str
    quantity: str
    estimate: Callable[[_Setting], Estimate]
    sign: int  # of the quantity, or of its distance from the bound, if the claim is right
    bound: float | None = None

    @property
    def rule(self) -> str:
        side, other = ("above", "below")[:: self.sign]
        if self.bound is None:
            return (
                f"{self.quantity}. Reproduced if its 95% interval lies {side} zero in every case; "
                f"reversed if it lies {other} zero in any."
            )
        return (
            f"{self.quantity}. Reproduced unless its 95% interval lies wholly {other} "
            f"{self.bound:g} in some case."
        )

    def judge(self, found: Estimate) -> str:
        """Without an interval, as from one replicate, nothing is reproduced."""
        worst, best = (self.sign * found.ci_low, self.sign * found.ci_high)[:: self.sign]
        if self.bound is not None:
            reaches = best >= self.sign * self.bound - (_ROUNDING if self.bound else 0)
            return REPRODUCED if reaches else NOT_REPRODUCED
        return REPRODUCED if worst > 0 else REVERSED if best < 0 else NOT_REPRODUCED


def _avian_precision(threshold: float, bound: float) -> _Claim:
    return _Claim(
        f"On the avian data, precision at {threshold} is at least {bound:g}%.",
        "avian",
        "Precision on the inferred species tree, in percent",
        lambda s: s.of(("precision", threshold), inferred_tree=True).estimate(),
        +1,
        bound,
    )


_GROWTH = "The share of branches at 0.95 that are false, with the most genes less with the fewest"
CLAIMS = [
    _Claim(
        "With true gene trees, precision at 0.95 is at least 99.8%.",
        "a200",
        "Precision with the fewest genes, in percent",
        lambda s: s.of(_PRECISION, genes=min(s.design.genes), true_genes=True).estimate(),
        +1,
        99.8,
    ),
    _Claim(
        "With estimated gene trees, precision at 0.95 is at least 98.4%.",
        "a200",
        "Precision with the most genes, in percent",
        lambda s: s.of(_PRECISION).estimate(),
        +1,
        98.4,
    ),
    _Claim(
        "Confident false branches grow with the number of genes when gene trees are estimated.",
        "a200",
        f"{_GROWTH}, in points",
        lambda s: _growth_of_errors(s, true_genes=False),
        +1,
    ),
    _Claim(
        "Confident false branches do not grow with the number of genes when gene trees are true.",
        "a200",
        f"{_GROWTH}, in points",
        lambda s: _growth_of_errors(s, true_genes=True),
        -1,
        0,
    ),
    _Claim(
        "Gene tree error costs recall.",
        "a200",
        "Recall at 0.95 with estimated gene trees less with true ones, in points",
        lambda s: _less(s.of(_RECALL), s.of(_RECALL, true_genes=True)),
        -1,
    ),
    _Claim(
        "An inferred species tree costs at most 0.6 points of precision.",
        "a200",
        "Precision at 0.95 on the true species tree less on the inferred one, in points",
        lambda s: _less(s.of(_PRECISION), s.of(_PRECISION, inferred_tree=True)),
        -1,
        0.6,
    ),
    _Claim(
        "Gene tree error makes branch lengths too short.",
        "a200",
        "The mean log10 of estimate over truth, with estimated gene trees less with true ones",
        lambda s: _less(s.of(("log_bias", None)), s.of(("log_bias", None), true_genes=True)),
        -1,
    ),
    _avian_precision(0.99, 100),
    _avian_precision(0.95, 99.8),
    _avian_precision(0.7, 99.1),
    _Claim(
        "Local posteriors find more true branches than bootstrapping, for the same false ones.",
        "avian",
        "Recall at 1% false positives, of posteriors less of bootstrapping, in points",
        _gain_over_bootstrap,
        +1,
    ),
    _Claim(
        "At 500 and 250 sites, MP-EST's lengths have the larger log error.",
        "avian",
        "MP-EST's log error less localpp's, with estimates of zero left out",
        lambda s: _excess_of_mpest(s, "log_error", (500, 250)),
        +1,
    ),
    _Claim(
        "At 1500 and 1000 sites, MP-EST's lengths have the smaller RMSE.",
        "avian",
        "MP-EST's RMSE less localpp's",
        lambda s: _excess_of_mpest(s, "rmse", (1500, 1000)),
        -1,
    ),
    _Claim(
        "Bootstrap gene trees are more discordant than the estimated ones.",
        "avian",
        "Their distance from the species tree less the estimated trees', in points",
        lambda s: _less(s.of(("bootstrap_discordance", None)), s.of(("discordance", None))),
        +1,
    ),
]


def _settings(name: str, design: Experiment, folder: Path) -> Iterator[tuple[str, _Setting]]:
    tallies = by_case(run_tallies(folder, {name: (0.7, CONFIDENT, 0.99)}))
    for condition in design.all_conditions:
        own = {key[2:]: metrics for key, metrics in tallies.items() if key[1] == condition}
        for treatment, settings in design.gene_trees.items():
            if settings.error_model != "none" and not settings.missing:
                kind = gene_trees_name(design, treatment) if len(design.gene_trees) > 1 else ""
                yield (
                    joined(condition_name(design, condition), kind),
                    _Setting(own, design, treatment),
                )


def overall(verdicts: list[str]) -> str:
    return next(v for v in (REVERSED, NOT_REPRODUCED, REPRODUCED) if v in verdicts)


def run(task: Summary, branches: Path, distances: Path, claims: Path) -> None:
    rows = []
    for name, design in task.config.experiments.items():
        settings = dict(_settings(name, design, branches.parent)) if design.paper_dataset else {}
        for claim in (claim for claim in CLAIMS if claim.dataset == design.paper_dataset):
            cases = {}
            for case, setting in settings.items():
                with suppress(KeyError):  # the run cannot test this claim here
                    cases[case] = claim.estimate(setting)
            verdicts = list(map(claim.judge, cases.values()))
            for (case, found), verdict in zip(cases.items(), verdicts, strict=True):
                rows.append(
                    (name, claim.text, overall(verdicts), claim.rule, case, *found, verdict)
                )
    write_table(pd.DataFrame(rows, columns=_COLUMNS), claims)
