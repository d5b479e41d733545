"""The accuracy gate catches planted faults, and lets rounding noise pass."""

import importlib
import shutil
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml

from benchmarks.faults import FAULTS
from evaluation.cli.main import main
from evaluation.measure import gate
from evaluation.storage import layout
from evaluation.storage.records import read_run, read_table, write_table
from localpp.counting.sums import DECISIVE
from tests.evaluation.conftest import ROOT, run_here, tiny

BASELINE = ROOT / "results/reference/regression"


def changes_with(monkeypatch, module, name, spoil):
    """What the gate says when `spoil` stands between a function and its callers."""
    home = importlib.import_module(module)
    original = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *args, **options: spoil(original, *args, **options))
    settings = yaml.safe_load((layout.CONFIG_FOLDER / "regression.yaml").read_text())
    kept = {name: settings["experiments"][name] for name in ("yule", "sequences")}
    run, baseline = (
        run_here(settings | {"experiments": kept, "studies": {}}),
        Path(shutil.copytree(BASELINE, "old")),
    )
    for records in baseline.glob("*.parquet"):
        pq.write_table(pq.read_table(records, filters=[("experiment", "in", list(kept))]), records)
    for table in baseline.glob("tables/*.tsv"):
        rows = read_table(table)
        if "experiment" not in rows or table.stem in ("halves", "genes_needed"):
            table.unlink()
            continue
        write_table(rows[rows.experiment.isin(kept)], table)
    return "\n".join(gate.changes(baseline, run))


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_fault_of_make_faults_can_still_be_planted(fault):
    assert (ROOT / fault.file).read_text().count(fault.right) == 1


def test_rounding_noise_passes(monkeypatch):
    def jitter(original, sums, kind):
        values = original(sums, kind)
        return values * (1 + 1e-14 * np.cos(np.arange(values.size)).reshape(values.shape))

    assert changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", jitter) == ""


def test_a_wrong_prior_is_caught(monkeypatch):
    def doubled(original, frequencies, prior_rate):
        return original(frequencies, prior_rate=2 * prior_rate)

    said = changes_with(monkeypatch, "localpp.scoring.evidence", "local_posterior", doubled)
    assert "support1 moved" in said
    assert "brier" in said


def test_swapped_alternatives_are_caught(monkeypatch):
    def swapped(original, sums, kind):
        return original(sums, kind)[:, [0, 2, 1]]

    said = changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", swapped)
    assert "support2 moved" in said
    assert "support1 moved" not in said


def test_a_wrong_divisor_under_missing_data_is_caught(monkeypatch):
    def all_genes(original, sums, kind):
        """Counts the genes that have no quartet around a branch."""
        values = original(sums, kind)
        genes = sums[:, [DECISIVE]]
        return values * genes.max() / np.maximum(genes, 1)

    said = changes_with(monkeypatch, "localpp.counting.frequencies", "_normalized", all_genes)
    assert "support1 moved" in said
    assert "gappy" in said
    assert "sequences/" not in said


@pytest.mark.parametrize(
    ("metric", "after", "verdict"),
    [
        ("recall", 91, "better"),
        ("rmse_trimmed", 91, "worse"),
        ("coverage", 94, "better"),
        ("discordance", 1, "changed"),
    ],
)
def test_changes_are_judged(metric, after, verdict):
    assert gate.direction(metric, 90, after) == verdict


def test_a_changed_verdict_is_caught():
    run = Path(shutil.copytree(BASELINE, "new"))
    assert gate.changes(BASELINE, run) == []
    claims = run / "tables/claims.tsv"
    claims.write_text(claims.read_text().replace("\tinconclusive\t", "\treproduced\t", 1))
    (said,) = gate.changes(BASELINE, run)
    assert "claims.tsv: verdict moved in 1 row" in said


def test_the_gate_runs_again_on_another_processor(monkeypatch):
    monkeypatch.setattr("evaluation.cli.main.run_snakemake", lambda s, *_: not run_here(s))
    Path("gate.yaml").write_text(yaml.safe_dump(tiny(genes=[10]) | {"figures": False}))
    command = ["regression", "--one-process", "--configfile", "gate.yaml", "--baseline", "old"]
    assert main([*command, "--accept"]) == 0
    for module in ("cli.main", "workflow.job"):
        monkeypatch.setattr(f"evaluation.{module}.processor_name", lambda: "another")
    assert main(command) == 0
    assert read_run(Path("results/tiny/run.json"))["processors"] == ["another"]
