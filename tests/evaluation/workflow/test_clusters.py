"""The generic profile, against stand-ins for the scheduler's commands."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

from evaluation.cli.supervisor import with_names_quoted
from evaluation.storage import layout
from tests.evaluation.conftest import bench, tiny

PROFILE = yaml.safe_load((layout.CONFIG_FOLDER / "profiles/generic/config.yaml").read_text())


@pytest.fixture
def install(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def write(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return write


def pbs_pro(history):
    return f'[ "$1" = -x ] && echo "{history}" || echo "qstat: 7.s Job has finished, use -x" >&2'


def sge(answer, name="SGE 8.1.9"):
    return f'case $1 in -help) echo "{name}" ;; -j) echo "{answer}" ;; esac'


@pytest.mark.parametrize(
    ("qstat", "status"),
    [
        ("echo 'job_state = Q'", "running"),
        ("echo 'job_state = E'", "running"),
        ("echo 'qstat: cannot connect to server' >&2; exit 1", "running"),
        (pbs_pro("job_state = F Exit_status = 0"), "success"),
        (pbs_pro("job_state = F Exit_status = 271"), "failed"),
        (pbs_pro("job_state = F"), "failed"),  # deleted while it was queued
        ("echo 'job_state = C exit_status = -11'", "failed"),
        ("echo 'qstat: Unknown Job Id 7.s' >&2; exit 153", "success"),
        (sge("job_number: 7"), "running"),
        (sge("error reason 1: can not chdir"), "failed"),
        (sge("Following jobs do not exist: 7"), "success"),
        (sge("Following jobs do not exist: 7", "OGS/GE 2011.11p1"), "success"),
        (sge("error reason 1: can not chdir", "OGS/GE 2011.11p1"), "failed"),
    ],
)
def test_the_status_command(qstat, status, install):
    install("qstat", qstat)
    command = f"{PROFILE['cluster-generic-status-cmd']} '7.s'"
    assert subprocess.check_output(command, shell=True, text=True) == f"{status}\n"


@pytest.mark.parametrize(
    ("word", "passed"),
    [
        ("slurm_account=00123", "slurm_account='00123'"),
        ("infer:queue=2024-1", "infer:queue='2024-1'"),
        ("--default-resources=account=7", "--default-resources=account='7'"),
        ("slurm_account=lab", "slurm_account=lab"),
        ("mem_mb=100", "mem_mb=100"),
    ],
)
def test_names_of_digits_stay_text(word, passed):
    assert with_names_quoted(word) == passed


def test_a_job_that_the_scheduler_kills_is_submitted_again(install, tmp_path):
    # The first job vanishes without a trace.
    install(
        "qsub",
        'for last; do :; done; [ -f submitted ] && sh "$last" >&2; echo "$@" >> submitted; echo 1',
    )
    install("qstat", "echo 'qstat: Unknown Job Id 1' >&2; exit 153")
    target = "results/tiny/work/e/all/1-3/branches.parquet"
    quick = ["--seconds-between-status-checks", "1", "--latency-wait", "1"]
    site = ["--default-resources", "account=0123", "queue=short"]
    bench(
        tmp_path,
        tiny(species_trees=["njst", "quartet"]),
        "--profile",
        "generic",
        *quick,
        *site,
        "--",
        target,
    )
    first, second = Path("submitted").read_text().splitlines()  # the batch's steps, grouped
    logs = tmp_path / "results/tiny/logs/cluster"
    assert logs.is_dir()
    pattern = f"-V -A 0123 -q short -j oe -o {re.escape(str(logs))}/ "
    pattern += r"-l select=1:ncpus=\d:mem=(\d+)mb -l walltime=\d+ "
    assert int(re.match(pattern, second)[1]) > int(re.match(pattern, first)[1])
    assert Path(target).exists()
