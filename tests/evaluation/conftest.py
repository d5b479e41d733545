import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from evaluation.storage import layout
from evaluation.workflow.internals import pending_orders
from evaluation.workflow.job import Order, carry_out

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data/benchmark"
SEQUENCES = {"error_model": "sequences", "sites": 300}


def tiny(**changes):
    """A config of one small experiment, with changes to that experiment."""
    experiment = {
        "replicates": 3,
        "genes": [10, 40],
        "model": {"taxa": 9, "height": 5e5, "clock": {"rate": 1e-7}},
        "gene_trees": {"noisy": {"error_model": "perturb", "c": 0.5}},
    }
    return {"version": 1, "run": "tiny", "experiments": {"e": experiment | changes}}


def orders(settings):
    """The jobs that Snakemake would run in the working folder, in an order that works."""
    Path("config.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    pending = pending_orders(layout.SNAKEFILE, Path("config.yaml"))
    return list(map(Order.model_validate_json, pending))


def planned(settings):
    """The rules that have something to do."""
    return {order.stage.split()[-1] for order in orders(settings)}


def run_here(settings, draw=False):
    """Run a config's jobs in this process, in the working folder, and return its results folder."""
    for order in orders(settings):
        if order.stage == "figures" and not draw:
            order = order.model_copy(update={"module": __name__})
        carry_out(order)
    return layout.RESULTS / settings["run"]


def run(_task, pictures, vector_copies, sources, captions, **inputs):
    """Stands in for the job that draws, which is the slowest of a small run."""
    for path in (*pictures, *vector_copies, *sources, *captions):
        path.write_text("A question?\nIts answer.")


def tables(folder):
    """All but those that hold timings."""
    files = (path for path in folder.glob("tables/*.tsv") if not path.name.startswith("method"))
    return {path.name: path.read_bytes() for path in files}


def bench_command(folder, settings, *words, code=ROOT):
    """The arguments of a subprocess that runs `localpp-bench` on a config."""
    (folder / "config.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    command = [sys.executable, code / "localpp_bench.py", "evaluation.cli", "run"]
    return {"args": [*command, "--configfile", "config.yaml", *words], "cwd": folder}


def bench(folder, settings, *words, code=ROOT, status=0):
    done = subprocess.run(
        **bench_command(folder, settings, *words, code=code), capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr[-4000:]
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
