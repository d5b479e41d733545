"""The job that writes run.json and the self-contained report."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import yaml

from evaluation.report.catalogue import CAPTIONS, figure_names
from evaluation.report.claims import judge_claims
from evaluation.report.paper_tables import paper_tables
from evaluation.report.record import run_record
from evaluation.settings.config import STAND_IN
from evaluation.settings.tasks import Summary
from evaluation.storage import layout
from evaluation.storage.records import read_table, write_text

_HEADLINE = ("precision", "recall", "brier", "log_error", "rmse", "species_tree_error")


class _Picture(NamedTuple):
    name: str
    caption: str
    png: str


def _picture(name: str, kind: str, path: Path) -> _Picture:
    caption = (CAPTIONS / f"{kind}.rst").read_text(encoding="utf-8")
    return _Picture(name, caption, base64.b64encode(path.read_bytes()).decode())


def _pictures(task: Summary, run: Path) -> Iterator[_Picture]:
    for study in task.config.studies:
        yield _picture(study, study, run / f"figures/{study}.png")
    for name, (kind, _) in figure_names(task.config).items() if task.config.experiments else ():
        yield _picture(name, kind, run / f"figures/{name}.png")
    for name, data in task.config.real_data.items():
        folder = run / "real_data" / name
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


def _results(task: Summary, run: Path) -> dict[str, Any]:
    measures, changes, cells, all_branches = (
        read_table(run / layout.TABLE.format(name=name))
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


def run(task: Summary, page: Path, record: Path, **products: list[Path]) -> None:
    facts = run_record(task.config, page.parent, [p for files in products.values() for p in files])
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    settings = task.config.model_dump(mode="json", exclude_defaults=True)
    html = environment.from_string(template).render(
        config=task.config,
        record=facts,
        settings=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        pictures=list(_pictures(task, page.parent)),
        **(_results(task, page.parent) if task.config.experiments else {}),
    )
    write_text(json.dumps(facts, indent=1) + "\n", record)
    write_text(html, page)
