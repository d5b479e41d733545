import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from snakemake.api import SnakemakeApi
from snakemake.settings.enums import Quietness, RerunTrigger
from snakemake.settings.types import ConfigSettings, DAGSettings, OutputSettings, ResourceSettings

from evaluation.storage import layout
from evaluation.workflow.job import Order, carry_out

ROOT = Path(__file__).parents[2]
DATA = Path(__file__).with_name("data")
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
    with SnakemakeApi(OutputSettings(quiet={Quietness.ALL}, dryrun=True)) as api:
        flow = api.workflow(
            ResourceSettings(cores=1),
            ConfigSettings(configfiles=[Path("config.yaml")]),
            snakefile=layout.SNAKEFILE,
        )
        flow.dag(DAGSettings(rerun_triggers={RerunTrigger.MTIME}))
        workflow = flow._workflow
        workflow._prepare_dag(forceall=False, ignore_incomplete=True, lock_warn_only=True)
        workflow._build_dag()
        jobs = [job for level in workflow.dag.toposorted() for job in level]
        wanted = [job for job in jobs if workflow.dag.needrun(job) and job.rule.name != "all"]
        return [Order.model_validate_json(job.params.order) for job in wanted]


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
    command = [sys.executable, "-m", "evaluation.cli", "run", "--configfile", "config.yaml", *words]
    return {"args": command, "cwd": folder, "env": os.environ | {"PYTHONPATH": str(code)}}


def bench(folder, settings, *words, code=ROOT, status=0):
    done = subprocess.run(
        **bench_command(folder, settings, *words, code=code), capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr[-4000:]
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
