"""The job that turns records into tables."""

import pandas as pd

from evaluation import layout
from evaluation.measure.metrics import cases, run_tallies
from evaluation.measure.paper import paper_comparison
from evaluation.measure.tables import difference_table, measure_table, reliability_rows, roc_rows
from evaluation.records import read_records, write_table
from evaluation.tasks import Measure


def run(task: Measure) -> None:
    experiments = task.config.experiments
    tallies = run_tallies(task.folder, {name: e.thresholds for name, e in experiments.items()})
    roc: list[dict[str, object]] = []
    reliability: list[dict[str, object]] = []
    for name in experiments:
        for key, branches in cases(read_records(task.folder / layout.BRANCHES, name)):
            roc += roc_rows(key, branches)
            reliability += reliability_rows(key, branches)
    measures = measure_table(tallies)
    tables = {
        "measures": measures,
        "differences": difference_table(tallies),
        "roc": pd.DataFrame(roc),
        "reliability": pd.DataFrame(reliability),
        "paper_comparison": paper_comparison(measures, task.config),
        "paper_comparison_all_branches": paper_comparison(measures, task.config, all_branches=True),
    }
    for name in task.tables:
        write_table(tables[name], task.table(name))
