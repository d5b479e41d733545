"""The job that writes run.json and the self-contained report."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import yaml

from evaluation.report import findings, rivals
from evaluation.report.catalogue import TITLES, figure_names
from evaluation.report.glance import glances
from evaluation.report.paper_tables import paper_tables
from evaluation.report.record import run_record
from evaluation.report.wording import number
from evaluation.settings.config import STAND_IN, Config
from evaluation.settings.limits import ENOUGH_REPLICATES
from evaluation.settings.tasks import Page
from evaluation.storage.layout import CALIBRATED
from evaluation.storage.records import read_table, write_text

_HEADLINE = ("precision", "recall", "log_error", "rmse", "species_tree_error")
_CASE = ["condition", "genes", "species_tree", "inferred_from", "gene_trees", "scoring"]
_MOST_FAILURES = 200


class _Picture(NamedTuple):
    name: str
    title: str
    question: str
    answer: str
    png: str


def _picture(name: str, file: Path, title: str = "") -> _Picture:
    question, answer = file.with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    return _Picture(name, title, question, answer, base64.b64encode(file.read_bytes()).decode())


def _galleries(config: Config, files: list[Path]) -> dict[str, list[_Picture]]:
    """By the experiment that they are drawn from."""
    entries = figure_names(config)
    galleries: dict[str, list[_Picture]] = {}
    for file in (file for file in files if file.suffix == ".png"):
        if entry := entries.get(file.stem):
            heading, title = entry.experiment or "Theory", TITLES[entry.figure]
        else:
            heading, title = "Studies", file.stem.replace("_", " ").capitalize()
        galleries.setdefault(heading, []).append(_picture(f"figures/{file.name}", file, title))
    return galleries


def _data_sets(config: Config, folders: list[Path]) -> Iterator[dict[str, Any]]:
    for (name, data), folder in zip(config.real_data.items(), folders, strict=True):
        comparisons = {
            normalization: read_table(folder / normalization / "paper_comparison.tsv")
            for normalization in data.normalizations
            if data.paper_dataset
        }
        table = None
        for normalization, cells in comparisons.items():
            table = cells.drop(columns="measured") if table is None else table
            table[f"ours, {normalization}"] = cells.measured
        pictures = [
            _picture(f"real_data/{name}/{part}/tree.png", folder / part / "tree.png")
            for part in data.normalizations
        ]
        lengths = None
        if data.sites:
            shown = f"real_data/{name}/{CALIBRATED}/lengths.png"
            pictures.insert(0, _picture(shown, folder / CALIBRATED / "lengths.png"))
            if data.paper_dataset:
                lengths = read_table(folder / CALIBRATED / "paper_branches.tsv")
        yield {"name": name, "table": table, "lengths": lengths, "pictures": pictures}


def _summaries(measures: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each experiment's main measures, a case a row."""
    for name, own in measures[measures.metric.isin(_HEADLINE)].groupby("experiment", sort=False):
        columns = [
            metric if pd.isna(threshold) else f"{metric} at {threshold:g}"
            for metric, threshold in zip(own.metric, own.threshold, strict=True)
        ]
        wide = own.assign(column=columns).pivot_table("value", _CASE, "column", sort=False)
        yield name, wide.reset_index()


def _results(files: list[Path]) -> dict[str, Any]:
    tables = {file.stem: read_table(file) for file in files}
    claims, methods = tables["claims"], tables["methods"]
    compared = [tables["paper_comparison"], tables["paper_comparison_all_branches"]]
    cells = pd.concat([table for table in compared if len(table)] or compared)
    most = max([*cells.replicates, *claims.replicates], default=0)
    return tables | {
        "agreement": findings.agreement(cells) if len(cells) else "",
        "few_replicates": int(most) if most < ENOUGH_REPLICATES else 0,
        "full_run": findings.FULL_RUN.read_text(encoding="utf-8"),
        "claim_count": findings.claim_count(claims) if len(claims) else "",
        "claim_groups": [own for _, own in claims.groupby(["experiment", "claim"], sort=False)],
        "winners": list(findings.winners(tables["method_pairs"])),
        "methods": methods.loc[:, ((methods != "") & methods.notna()).any()],
        "failure_count": len(tables["failures"]),
        "failures": tables["failures"].head(_MOST_FAILURES),
        "has_stand_in": (tables["measures"].model_tree == STAND_IN).any(),
        "paper_tables": list(paper_tables(cells)),
        "summaries": list(_summaries(tables["measures"])),
    }


def _cell(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value)


def run(
    task: Page,
    tables: list[Path],
    figures: list[Path],
    studies: list[Path],
    real_data: list[Path],
    page: Path,
    record: Path,
) -> None:
    config = task.config
    run_json = run_record(config, page.parent, [*tables, *figures, *studies, *real_data])
    results = _results(tables) if tables else {}
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["cell"] = _cell
    settings = config.model_dump(mode="json", exclude_defaults=True)
    html = templates.get_template("page.html").render(
        config=config,
        record=run_json,
        notes=task.notes,
        rivals=list(rivals.findings(config, results)) if tables else [],
        settings=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        what_was_run=list(findings.what_was_run(config, results.get("measures"))),
        glances=list(glances(config, page.parent)),
        galleries=_galleries(config, [*studies, *figures]),
        data_sets=list(_data_sets(config, real_data)),
        **results,
    )
    write_text(json.dumps(run_json, indent=1) + "\n", record)
    write_text(html, page)
