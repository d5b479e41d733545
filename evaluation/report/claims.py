"""The paper's claims, each judged on a run's measures by a rule that is stated with the verdict."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from evaluation.measure.metrics import CONFIDENT
from evaluation.settings.config import Config
from evaluation.settings.experiment import DEFAULT, TRUE

_PLACE = ["experiment", "condition", "genes"]


class Claim(NamedTuple):
    text: str
    verdict: str
    evidence: str


def _judged(text: str, checks: pd.Series, rule: str, figures: str) -> Iterator[Claim]:
    if len(checks):
        verdict = "held" if checks.all() else "held in part" if checks.any() else "did not hold"
        yield Claim(text, verdict, f"{rule} in {checks.sum()} of {len(checks)} cases: {figures}.")


def _span(values: pd.Series, digits: int = 1) -> str:
    return f"{values.min():z.{digits}f} to {values.max():z.{digits}f}"


def _posterior_claims(wide: pd.DataFrame) -> Iterator[Claim]:
    on_truth = wide[wide.species_tree == TRUE]
    ideal, noisy = on_truth[on_truth.gene_trees == TRUE], on_truth[on_truth.error_model != "none"]
    precision = ideal.precision.dropna()
    yield from _judged(
        "With true gene trees, a posterior of 0.95 is almost never wrong.",
        precision >= 99.5,
        "Precision is at least 99.5%",
        f"{_span(precision)}%",
    )
    both = noisy.merge(ideal, on=_PLACE, suffixes=("", "_true")).dropna(subset="precision")
    recall, precision = both.recall_true - both.recall, both.precision_true - both.precision
    yield from _judged(
        "Gene tree error costs recall, but little precision.",
        (recall > 0) & (precision <= 2),
        "Recall falls while precision loses at most 2 points",
        f"recall loses {_span(recall)} points, precision {_span(precision)}",
    )
    yield from _judged(
        "Gene tree error makes branch lengths too short.",
        both.log_bias < both.log_bias_true.clip(upper=0),
        "The mean log10 ratio to the truth is negative, and lower than with true gene trees,",
        f"{_span(both.log_bias, 2)}, against {_span(both.log_bias_true, 2)}",
    )
    inferred = wide[wide.species_tree != TRUE].dropna(subset="precision")
    both = inferred.merge(on_truth, on=[*_PLACE, "gene_trees"], suffixes=("", "_true"))
    precision = both.precision_true - both.precision
    yield from _judged(
        "Posteriors are about as precise on estimated species trees as on true ones.",
        precision <= 2,
        "Precision loses at most 2 points",
        f"it loses {_span(precision)}",
    )
    both = on_truth.dropna(subset="bootstrap_discordance")
    excess = both.bootstrap_discordance - both.discordance
    yield from _judged(
        "Bootstrap gene trees are more discordant than the estimated trees.",
        excess > 0,
        "They are further from the species tree",
        f"by {_span(excess)} points",
    )


def _bootstrap_claim(changes: pd.DataFrame, config: Config) -> Iterator[Claim]:
    rows = changes[changes.metric == "recall_at_fpr"]
    pairs = zip(rows.experiment, rows.scoring, strict=True)
    rows = rows.loc[[config.experiments[e].scoring[s].needs_bootstrap for e, s in pairs]]
    if (rows.species_tree != TRUE).any():
        rows = rows[rows.species_tree != TRUE]
    gains = (
        f"{row.gene_trees} {-row.change:+z.1f} ({-row.ci_high:+z.1f} to {-row.ci_low:+z.1f})"
        for row in rows.itertuples()
    )
    yield from _judged(
        "Local posteriors separate true from false branches better than bootstrapping does.",
        rows.ci_high < 0,
        "Recall at 1% false positives is higher, by more than its paired 95% interval,",
        "; ".join(gains).replace(" (+nan to +nan)", ""),
    )


def judge_claims(measures: pd.DataFrame, changes: pd.DataFrame, config: Config) -> list[Claim]:
    """The claims that the run's reproductions of the paper can test."""
    names = [name for name, design in config.experiments.items() if design.paper_dataset]
    rows = measures[measures.experiment.isin(names) & (measures.scoring == DEFAULT)]
    rows = rows[rows.threshold.fillna(CONFIDENT) == CONFIDENT]
    case = [*_PLACE, "species_tree", "inferred_from", "gene_trees", "error_model"]
    needed = ["precision", "recall", "log_bias", "discordance", "bootstrap_discordance"]
    wide = rows.pivot(index=case, columns="metric", values="value").reindex(columns=needed)
    changes = changes[changes.experiment.isin(names)]
    return [*_posterior_claims(wide.reset_index()), *_bootstrap_claim(changes, config)]
