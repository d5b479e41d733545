"""The job that judges each of the paper's claims."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from evaluation.measure.intervals import Estimate
from evaluation.measure.metrics import CONFIDENT, by_case, run_tallies
from evaluation.report.paper_claims import CLAIMS, Claim, Setting
from evaluation.report.verdicts import overall
from evaluation.report.wording import condition_name, gene_trees_name, joined
from evaluation.settings.experiment import Experiment
from evaluation.settings.tasks import Summary
from evaluation.storage.records import write_table

_COLUMNS = [
    *("experiment", "claim", "verdict", "rule", "case"),
    *(*Estimate._fields, "case_verdict", "caveat"),
]


def _settings(name: str, design: Experiment, folder: Path) -> Iterator[tuple[str, Setting]]:
    tallies = by_case(run_tallies(folder, {name: (0.7, CONFIDENT, 0.99)}))
    for condition in design.all_conditions:
        own = {key[2:]: metrics for key, metrics in tallies.items() if key[1] == condition}
        for treatment, settings in design.gene_trees.items():
            if settings.error_model != "none" and settings.is_as_in_paper:
                trees = gene_trees_name(design, treatment) if len(design.gene_trees) > 1 else ""
                yield (
                    joined(condition_name(design, condition), trees),
                    Setting(own, design, treatment, max(design.genes)),
                )


def _for_all_genes(settings: dict[str, Setting]) -> dict[str, Setting]:
    return {
        joined(case, f"{count} genes"): replace(setting, genes=count)
        for case, setting in settings.items()
        for count in setting.design.genes
    }


def _measured(
    quantity: Callable[[Setting], Estimate], settings: dict[str, Setting]
) -> dict[str, Estimate]:
    cases = {}
    for case, setting in settings.items():
        with suppress(KeyError):  # the run cannot test this claim here
            cases[case] = quantity(setting)
    return cases


def _caveat(claim: Claim, settings: dict[str, Setting], verdict: str) -> str:
    if claim.other_reading is None:
        return ""
    reading, quantity = claim.other_reading
    other = overall(map(claim.rule.judge, _measured(quantity, settings).values()))
    if other == verdict:
        return ""
    return f"This hangs on a rule that the paper does not state: with {reading}, it is {other}."


def _rows(claim: Claim, settings: dict[str, Setting]) -> Iterator[tuple[object, ...]]:
    settings = _for_all_genes(settings) if claim.is_for_all_genes else settings
    if cases := _measured(claim.estimate, settings):
        verdict = overall(map(claim.rule.judge, cases.values()))
        rule, caveat = f"{claim.quantity}. {claim.rule}", _caveat(claim, settings, verdict)
        for case, found in cases.items():
            yield claim.text, verdict, rule, case, *found, claim.rule.judge(found), caveat


def run(task: Summary, branches: Path, distances: Path, claims: Path) -> None:
    rows = []
    for name, design in task.config.experiments.items():
        settings = dict(_settings(name, design, branches.parent)) if design.paper_dataset else {}
        for claim in (claim for claim in CLAIMS if claim.dataset == design.paper_dataset):
            rows += [(name, *row) for row in _rows(claim, settings)]
    write_table(pd.DataFrame(rows, columns=_COLUMNS), claims)
