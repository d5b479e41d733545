"""The job that writes run.json and the self-contained report."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import yaml

from evaluation import layout
from evaluation.plan import caption_file, figure_names
from evaluation.records import read_table, write_text
from evaluation.report.claims import judge_claims
from evaluation.report.paper_tables import paper_tables
from evaluation.report.record import run_record
from evaluation.settings.config import STAND_IN
from evaluation.tasks import Report

_HEADLINE = ("precision", "recall", "brier", "log_error", "rmse", "species_tree_error")


class _Picture(NamedTuple):
    name: str
    caption: str
    png: str


def _picture(name: str, kind: str, path: Path) -> _Picture:
    caption = caption_file(kind).read_text(encoding="utf-8")
    return _Picture(name, caption, base64.b64encode(path.read_bytes()).decode())


def _pictures(task: Report) -> Iterator[_Picture]:
    for study in task.config.studies:
        yield _picture(study, study, task.figure(study))
    for name, (kind, _) in figure_names(task.config).items() if task.config.experiments else ():
        yield _picture(name, kind, task.figure(name))
    for name, data in task.config.real_data.items():
        folder = task.folder / layout.REAL_DATA.format(name=name)
        for kind in data.normalizations:
            yield _picture(f"{name}, {kind} normalization", "figure7", folder / kind / "tree.png")


def _summaries(measures: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each experiment's main measures, a case a row."""
    rows = measures[measures.metric.isin(_HEADLINE)]
    at = rows.threshold.map(lambda threshold: "" if pd.isna(threshold) else f" {threshold:g}")
    case = ["condition", "genes", "species_tree", "inferred_from", "gene_trees", "scoring"]
    for name, own in rows.assign(column=rows.metric + at).groupby("experiment", sort=False):
        wide = own.pivot_table("value", [*case, "error_model"], "column", sort=False)
        yield name, wide.map(lambda value: "" if pd.isna(value) else f"{value:.4g}").reset_index()


def _results(task: Report) -> dict[str, Any]:
    measures, changes, cells, all_branches = (
        read_table(task.table(name))
        for name in ("measures", "differences", "paper_comparison", "paper_comparison_all_branches")
    )
    by_dataset = cells.groupby("dataset").agrees
    return {
        "agreement": [(name, (own == "true").sum(), len(own)) for name, own in by_dataset],
        "replicates": sorted(set(cells.replicates)),
        "has_stand_in": (measures.model_tree == STAND_IN).any(),
        "claims": judge_claims(measures, changes, task.config),
        "tables": list(paper_tables(pd.concat([cells, all_branches]))),
        "summaries": list(_summaries(measures)),
    }


def run(task: Report) -> None:
    record = run_record(task)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    settings = task.config.model_dump(mode="json", exclude_defaults=True)
    page = environment.from_string(template).render(
        config=task.config,
        record=record,
        settings=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        pictures=list(_pictures(task)),
        **(_results(task) if task.config.experiments else {}),
    )
    write_text(json.dumps(record, indent=1) + "\n", task.folder / layout.RECORD)
    write_text(page, task.output)
