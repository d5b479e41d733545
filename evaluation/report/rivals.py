"""Other programs' supports and lengths beside ours, in sentences."""

from collections.abc import Iterator, Mapping

import pandas as pd

from evaluation.report.wording import span
from evaluation.settings.config import Config
from evaluation.settings.experiment import DEFAULT, TRUE
from evaluation.storage.records import CASE
from localpp.base.errors import counted

_SETTING = [name for name in CASE if name != "scoring"]


def fair_settings(roc: pd.DataFrame, scoring: str) -> pd.DataFrame:
    """A program that rates only a tree's own branches is never wrong on the true tree."""
    own = roc[(roc.scoring == scoring) & (roc.threshold > 0)]
    settings = own.groupby(_SETTING, sort=False).fpr.max().reset_index()
    return settings.loc[(settings.species_tree != TRUE) | (settings.fpr > 0), _SETTING]


def _beside_ours(tables: Mapping[str, pd.DataFrame], scoring: str, metric: str) -> pd.DataFrame:
    """For each setting, its `value`, `ours`, and the interval of their difference."""
    rows, changes = (
        table[table.metric == metric] for table in (tables["measures"], tables["differences"])
    )
    ours = rows[rows.scoring == DEFAULT].rename(columns={"value": "ours"})[[*_SETTING, "ours"]]
    theirs = rows[rows.scoring == scoring][[*_SETTING, "value"]]
    changes = changes[changes.scoring == scoring][[*_SETTING, "ci_low", "ci_high"]]
    return theirs.merge(ours, on=_SETTING).merge(changes, "left", _SETTING)


def _verdict(errors: pd.DataFrame) -> str:
    better, worse = (errors.ci_high < -1e-9).sum(), (errors.ci_low > 1e-9).sum()
    if not better and not worse:
        return "neither is clearly better"
    settings = counted(len(errors), "setting")
    return f"it is clearly better in {better} and worse in {worse} of {settings}"


def _of_supports(tables: Mapping[str, pd.DataFrame], name: str) -> str:
    fair = fair_settings(tables["roc"], name)
    recall, brier = (_beside_ours(tables, name, m).merge(fair) for m in ("recall_at_fpr", "brier"))
    if brier.empty:
        return (
            f"the supports of {name} could not be judged. Unless it rates each branch's "
            "alternatives, that takes an inferred species tree, which has false branches."
        )
    return (
        f"at 1% false positives, the supports of {name} find {span(recall.value, 0)}% of the true "
        f"branches, and local posteriors {span(recall.ours, 0)}%. Its Brier score is "
        f"{span(brier.value, 3)} against {span(brier.ours, 3)}, and lower is better: "
        f"{_verdict(brier)}."
    )


def _of_lengths(tables: Mapping[str, pd.DataFrame], name: str, units: str) -> str:
    errors = _beside_ours(tables, name, "log_error")
    if errors.empty:
        return f"no lengths of {name} could be judged, which takes the true species tree."
    said = f"the lengths of {name}, taken as {units}, have a log error of {span(errors.value, 2)}"
    if units == "substitutions":
        return f"{said}."
    return f"{said}, and ours {span(errors.ours, 2)}: {_verdict(errors)}."


def findings(config: Config, results: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    for experiment, design in config.experiments.items():
        tables = {
            name: results[name][results[name].experiment == experiment]
            for name in ("measures", "differences", "roc")
        }
        for name, scoring in design.scoring.items():
            if scoring.support == scoring.external:
                yield f"{experiment}: {_of_supports(tables, name)}"
            if scoring.length == scoring.external:
                units = config.external[scoring.length].length_units
                if units != "none":
                    unit_name = units.replace("coalescent", "coalescent units")
                    yield f"{experiment}: {_of_lengths(tables, name, unit_name)}"
