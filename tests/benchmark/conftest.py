import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from evaluation.jobs import run_task

from evaluation.settings.config import Config
from evaluation.settings.tasks import Figures
from evaluation.workflow.plan import Plan

ROOT = Path(__file__).parents[2]


def tiny(**changes):
    """A config of one small experiment, with changes to that experiment."""
    experiment = {
        "replicates": 3,
        "genes": [10, 40],
        "model": {"taxa": 9, "height": 5e5, "clock": {"rate": 1e-7}},
        "gene_trees": {"noisy": {"error_model": "perturb", "c": 0.5}},
    }
    return {"version": 1, "run": "tiny", "experiments": {"e": experiment | changes}}


def run_here(settings, draw=False):
    """Run a config's jobs in this process, in the working folder, and return its results folder."""
    plan = Plan(Config.model_validate(settings))
    for task in plan.tasks:
        if isinstance(task, Figures) and not draw:
            for name in task.names:
                task.figure(name).parent.mkdir(exist_ok=True)
                task.figure(name).touch()
        else:
            run_task(task)
    return plan.folder


def bench_command(folder, settings, *words, code=ROOT):
    """The arguments of a subprocess that runs `localpp-bench` on a config."""
    (folder / "config.yaml").write_text(yaml.safe_dump(settings))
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
