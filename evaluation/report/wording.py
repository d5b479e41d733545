"""Plain words for what the tables call by short names."""

from collections.abc import Iterable
from itertools import groupby

import numpy as np
import pandas as pd

from evaluation.settings.config import STAND_IN
from evaluation.settings.experiment import ONLY_CONDITION, TRUE, Experiment
from evaluation.settings.methods import ESTIMATORS

TRUE_GENES, ESTIMATED_GENES = "True gene trees", "Estimated gene trees"
_LEVELS_OF_ILS = {"low": "Low ILS", "med": "Medium ILS", "high": "High ILS"}
MEASURES = {
    "precision": "Precision (%)",
    "recall": "Recall (%)",
    "brier": "Brier score",
    "log_error": "Length error (log10)",
    "log_bias": "Length bias (log10)",
    "coverage": "Lengths covered (%)",
    "rmse": "Length error (RMSE)",
    "species_tree_error": "Species tree error (%)",
    "confident_false": "Confident false branches (%)",
    "trees_flagged": "Trees flagged (%)",
    "false_flagged": "False branches flagged (%)",
}
SETTINGS = {
    "height": "Tree height (generations)",
    "taxa": "Species",
    "population": "Population size",
    "population_spread": "Spread of population sizes",
    "recombination": "Recombination a site a generation",
    "individuals": "Individuals of each species",
    "clock.rate": "Substitutions a site a generation",
}


def condition_name(design: Experiment, condition: str) -> str:
    """`low`, `med` and `high` are levels of ILS where they differ in the tree's height."""
    heights = {model.height for model in design.conditions.values()}
    if design.paper_dataset == "a200" or len(heights) == len(design.conditions):
        condition = _LEVELS_OF_ILS.get(condition, condition)
    return "" if condition == ONLY_CONDITION else condition


def gene_trees_name(design: Experiment, name: str) -> str:
    if name == TRUE:
        return TRUE_GENES
    treatment = design.gene_trees[name]
    if name == f"{treatment.sites}bp":
        return f"{treatment.sites} sites"
    is_only = len(design.gene_trees) == 1 and treatment.error_model in ("sequences", "published")
    return ESTIMATED_GENES if is_only else name


def species_tree_name(method: str) -> str:
    return "the true species tree" if method == TRUE else f"the species tree from {method}"


def error_model_name(label: str) -> str:
    """It completes `gene trees were ...`."""
    error_model, _, estimator = label.partition("/")
    if estimator:
        name = ESTIMATORS[estimator].label if estimator in ESTIMATORS else estimator
        return f"estimated from sequences by {name}"
    names = {"none": "true", "perturb": "perturbed at random", "published": "as published"}
    return names[error_model]


def number(value: float) -> str:
    """To four digits, with no exponent. What rounding error leaves of a zero is zero."""
    if pd.isna(value):
        return ""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return np.format_float_positional(round(value, 6) + 0.0, 4, fractional=False, trim="-")


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def span(values: Iterable[float], digits: int = 1) -> str:
    """Such as `2.5 to 4.0`, or one number if they round alike."""
    known = sorted(value for value in values if not pd.isna(value))
    ends = (f"{value:z.{digits}f}" for value in known[:1] + known[-1:])
    return " to ".join(end for end, _ in groupby(ends)) or "unknown"


def provenance(rows: pd.DataFrame) -> str:
    models = [model for model in dict.fromkeys(rows.error_model) if model != "none"]
    trees = [
        f"{name} (not the published tree)" if name == STAND_IN else name
        for name in dict.fromkeys(rows.model_tree)
        if name
    ]
    text = f"Gene trees were {', or '.join(map(error_model_name, models)) or 'true'}."
    return f"{text} Model tree: {', '.join(trees)}." if trees else text
