"""A small run through the `slurm` profile, on a one-node Slurm that listens on loopback only."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack

import pytest

from tests.evaluation.conftest import bench_command, run_here, tables, tiny

pytestmark = pytest.mark.slurm

CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
KillWait=2
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=other Nodes=ALL Default=YES
PartitionName=bench Nodes=ALL
"""


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting for Slurm"
        time.sleep(0.2)
    return found


def running_jobs():
    return output_of("squeue", "-h", "-t", "R", "-o", "%i").split()


def overrun(job):
    """Hold a job still until the scheduler kills it for passing its time limit."""
    wait_for(lambda: "batch" in output_of("scontrol", "listpids", job), 60)
    output_of("scancel", "--full", "--signal=STOP", job)
    output_of("scontrol", "update", f"JobId={job}", "TimeLimit=1")


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return a.getsockname()[1], b.getsockname()[1]


@pytest.fixture
def _slurm(tmp_path, monkeypatch):
    assert shutil.which("srun"), "install slurm-client"
    folder = tmp_path / "slurm"
    folder.mkdir()
    host = socket.gethostname().split(".")[0]
    values = {"host": host, "ports": free_ports(), "user": getpass.getuser(), "folder": folder}
    (folder / "slurm.conf").write_text(CONFIG.format(**values))
    monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
    # Snakemake clears SLURM_CONF before it calls srun, which would then look for another cluster.
    real = shlex.join(["env", f"SLURM_CONF={folder}/slurm.conf", shutil.which("srun")])
    (folder / "srun").write_text(f'#!/bin/sh\nexec {real} "$@"\n')
    (folder / "srun").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    with ExitStack() as stack:
        for name in ("slurmctld", "slurmd"):
            program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
            assert program, "install slurmctld and slurmd"
            daemon = stack.enter_context(subprocess.Popen([program, "-D"]))
            stack.callback(daemon.terminate)
        wait_for(lambda: "idle" in output_of("sinfo", "-h", "-o", "%T"), 60)
        yield
        output_of("scancel", "--me")  # this Slurm has no other jobs
        wait_for(lambda: not output_of("squeue", "-h"), 60)


@pytest.mark.usefixtures("_slurm")
def test_killed_jobs_are_retried_and_the_tables_equal_the_local_runs(tmp_path):
    settings, work = (
        tiny(species_trees=["true", "quartet"], replicates_per_job=2),
        tmp_path / "work",
    )
    work.mkdir()
    site = ["--default-resources", "slurm_partition=bench", "slurm_account=00123"]
    status = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "5"]
    command = bench_command(work, settings, "--profile", "slurm", *site, *status)
    with subprocess.Popen(**command) as run:
        try:
            cancelled, *_ = wait_for(running_jobs, 300)
            output_of("scancel", cancelled)
            late, *_ = wait_for(lambda: set(running_jobs()) - {cancelled}, 300)
            overrun(late)
            assert run.wait(900) == 0
        finally:
            run.terminate()
    jobs = sorted(output_of("squeue", "-h", "-t", "all", "-o", "%T %P %a").splitlines())
    # Two batches and the summary, each one grouped job, and the two attempts that were killed.
    states = ["CANCELLED", "COMPLETED", "COMPLETED", "COMPLETED", "TIMEOUT"]
    assert jobs == [f"{state} bench 00123" for state in states]
    assert tables(work / "results/tiny") == tables(run_here(settings)) != {}
