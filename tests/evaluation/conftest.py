import json
import logging
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
import yaml
from snakemake.api import SnakemakeApi
from snakemake.logging import logger
from snakemake.settings import enums, types

from evaluation.settings.load import checked_settings
from evaluation.settings.tasks import Summary
from evaluation.storage import layout
from evaluation.workflow import job
from evaluation.workflow.task_files import SOURCES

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


class Job(NamedTuple):
    rule: str
    wildcards: dict
    words: list  # of its shell command, from the module's name to the log

    @property
    def task_file(self):
        return json.loads(Path(self.words[1]).read_bytes())


class _Jobs(logging.Handler):
    def __init__(self):
        super().__init__()
        self.jobs = []

    def emit(self, record):
        if getattr(record, "event", None) == "job_info" and record.shellcmd:
            words = shlex.split(record.shellcmd.rpartition(" &>")[0])
            words = words[words.index(job.__name__) + 1 :]
            self.jobs.append(Job(record.rule_name, record.wildcards, words))


def dry_run(settings):
    """The jobs that Snakemake would run in the working folder, in an order that works."""
    Path("config.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    checked_settings(["config.yaml"])  # or a mistake would be Snakemake's error, and not ours
    config, seen = types.ConfigSettings(configfiles=[Path("config.yaml")]), _Jobs()
    with SnakemakeApi(types.OutputSettings(quiet={enums.Quietness.ALL}, dryrun=True)) as api:
        logger.addHandler(seen)
        logger.propagate = False  # or a failed test would show every job
        workflow = api.workflow(types.ResourceSettings(cores=1), config, snakefile=layout.SNAKEFILE)
        workflow.dag().execute_workflow("dryrun")
    return sorted(seen.jobs, key=lambda each: list(SOURCES).index(each.rule))


def planned(settings):
    """The rules that have something to do."""
    return {each.rule for each in dry_run(settings)}


def run_here(settings, draw=False):
    """Run a config's jobs in the working folder, and return its results folder.

    They are called in this process, since starting Python takes longer than a tiny job.
    """
    for rule, _, (module, *words) in dry_run(settings):
        job.run_job([__name__ if rule == "figures" and not draw else module, *words])
    return layout.RESULTS / settings["run"]


def run(
    _: Summary,
    branches: Path,
    distances: Path,
    tables: list,
    pictures: list,
    vector_copies: list,
    sources: list,
    captions: list,
):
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


def snakemake_alone(*words):
    """What it prints, when it is started on our Snakefile without `localpp-bench`."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", layout.SNAKEFILE, "--cores", "1"]
    done = subprocess.run([*command, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-4000:]
    return done.stdout + done.stderr


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
