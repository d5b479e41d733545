"""The few sentences with which the report opens."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from evaluation.measure.methods import SETTING
from evaluation.report.verdicts import WORST_FIRST
from evaluation.report.wording import error_model_name, span
from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE
from evaluation.storage.layout import CONFIG_FOLDER, TABLE
from evaluation.storage.records import read_table
from localpp.base.errors import counted

# What the committed run of the preset `paper` found. `make reference RUN=paper` writes it.
FULL_RUN = CONFIG_FOLDER / "paper-findings.txt"


def _in_words(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def what_was_run(config: Config, measures: pd.DataFrame | None) -> Iterator[str]:
    for name, design in config.experiments.items():
        assert measures is not None
        replicates = measures[measures.experiment == name].groupby("condition").replicates.max()
        origin = "published" if design.reads_folders else "simulated"
        is_like = any(model.like for model in design.conditions.values())
        like = " like the given data" if is_like else ""
        conditions = len(design.all_conditions)
        each = f" in each of {conditions} conditions" if conditions > 1 else ""
        genes = _in_words([f"{count:,}" for count in design.genes])
        errors = list(
            dict.fromkeys(t.label for t in design.gene_trees.values() if t.label != "none")
        )
        trees = _in_words(list(map(error_model_name, errors or ["none"])))
        count = f"{span(replicates, 0)} {origin} replicates{like}{each}"
        yield f"{name}: {count}, with {genes} genes. Gene trees were {trees}."
    for name, data in config.real_data.items():
        yield f"{name}: real gene trees, as given and collapsed below {data.collapse:g} support."


def agreement(cells: pd.DataFrame) -> str:
    is_consistent = cells.consistent == "true"
    is_ideal = (cells.gene_trees == TRUE) & (cells.species_tree == TRUE)
    groups = {
        "with true gene trees on the true species tree": is_ideal,
        "precisions with estimated gene trees": (cells.metric == "precision")
        & (cells.gene_trees != TRUE),
    }
    parts = [
        f"{(is_consistent & chosen).sum()} of the {chosen.sum()} {name}"
        for name, chosen in groups.items()
        if chosen.any()
    ]
    return (
        f"{is_consistent.sum()} of the {len(cells)} values of Sayyari and Mirarab (2016) that this "
        "run measures are consistent with ours, within sampling error"
        + (f": among them {_in_words(parts)}." if parts else ".")
    )


def claim_count(claims: pd.DataFrame) -> str:
    verdicts = Counter(claims.drop_duplicates(["experiment", "claim"]).verdict)
    parts = [
        f"{counted(verdicts[verdict], 'is', 'are')} {verdict}"
        for verdict in reversed(WORST_FIRST)
        if verdicts[verdict]
    ]
    return f"Of the {counted(verdicts.total(), 'claim')} tested, {_in_words(parts)}."


def headline(run: Path) -> str:
    """A finished run's agreement with the paper, in two sentences."""
    readings, claims = (
        read_table(run / TABLE.format(name=n)) for n in ("paper_readings", "claims")
    )
    consistent, values = readings[["consistent_values", "values"]].iloc[0]
    return f"{consistent} of the paper's {values} values are consistent. {claim_count(claims)}"


def _winner(pairs: pd.DataFrame) -> str | None:
    """The method whose error is clearly lower than that of each of the others."""
    wins = Counter([*pairs.method[pairs.ci_high < 0], *pairs.against[pairs.ci_low > 0]])
    rivals = len({*pairs.method, *pairs.against}) - 1
    return next((method for method, count in wins.items() if count == rivals), None)


def winners(pairs: pd.DataFrame) -> Iterator[str]:
    errors = pairs[pairs.metric == "species_tree_error"]
    for experiment, own in errors.groupby("experiment", sort=False):
        won = Counter(_winner(rows) for _, rows in own.groupby(SETTING))
        methods = _in_words(list(dict.fromkeys([*own.against, *own.method])))
        settings = counted(won.total(), "setting")
        clear = [f"{method} in {count}" for method, count in won.most_common() if method]
        if not clear:
            where = f" in any of {settings}" if won.total() > 1 else ""
            yield f"{experiment}: none of {methods} is clearly better than all the others{where}."
            continue
        if won.total() == 1:
            yield f"{experiment}: of {methods}, the most accurate is {next(iter(won))}."
            continue
        undecided = f"; in the other {won[None]}, no method is clearly ahead" if won[None] else ""
        yield (
            f"{experiment}: of {methods}, the most accurate is {_in_words(clear)} of {settings}"
            f"{undecided}."
        )


if __name__ == "__main__":
    print(headline(Path(sys.argv[1])))
