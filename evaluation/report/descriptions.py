"""A study's variants in plain words, taken from their settings and not from their names."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from evaluation.report.wording import joined
from evaluation.settings.experiment import Condition
from evaluation.settings.methods import length_method
from evaluation.settings.variants import Scoring, Treatment
from localpp.base.errors import counted

Variant = TypeVar("Variant")
_RATES = {"auto": "estimated λ", "oracle": "true λ"}
_NORMALIZATIONS = {"pooled": "pooled", "wastral": "as wASTRAL"}


def scoring_in_words(scoring: Scoring) -> str:
    parts = joined(
        "" if scoring.collapse is None else f"collapsed below {scoring.collapse:g}",
        "" if scoring.weight == "none" else f"{scoring.weight} weights",
        scoring.length if length_method(scoring.length).simulates else "",
        "single-copy genes only" if scoring.copies == "single" else "",
        _RATES.get(str(scoring.prior_rate), ""),
        _NORMALIZATIONS.get(scoring.normalization, ""),
    )
    return parts or "default"


def missing_taxa_in_words(treatment: Treatment) -> str:
    if not treatment.missing:
        return "none missing"
    pattern = "at random" if treatment.missing.pattern == "random" else "by clade"
    pattern = "unevenly" if treatment.missing.is_uneven else pattern
    return f"{100 * treatment.missing.fraction:g}% missing {pattern}"


def gene_flow_in_words(condition: Condition) -> str:
    flow = condition.model.gene_flow
    pulses = f"{counted(flow.introgressions, 'pulse')} of {100 * flow.proportion:g}%"
    transfers = f"{flow.transfers:g} transfers a gene"
    parts = joined(pulses if flow.introgressions else "", transfers if flow.transfers else "")
    return parts or "no gene flow"


def paralogy_in_words(condition: Condition) -> str:
    model = condition.model
    if not model.has_duplication_or_loss:
        return "no duplication"
    return f"duplication {model.duplication_rate:g}, loss {model.loss_rate:g}".replace("e-0", "e-")


def speciation_in_words(condition: Condition) -> str:
    model = condition.model
    rates = " and ".join(f"{rate * model.population:g}" for rate in model.birth_rates)
    return f"{'birth-death' if model.extinction else 'Yule'}, λ = {rates}"


def labels(variants: Mapping[str, Variant], in_words: Callable[[Variant], str]) -> dict[str, str]:
    """By name. There are none if the words would not tell every variant from the others."""
    words = {name: in_words(variant) for name, variant in variants.items()}
    if len(words) < 2 or len(set(words.values())) < len(words):
        return {}
    return {name: text[0].upper() + text[1:] for name, text in words.items()}
