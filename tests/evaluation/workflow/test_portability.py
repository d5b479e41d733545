"""Other people's machines, homes, environments and workflows."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from evaluation.external import programs
from evaluation.settings.config import Config
from evaluation.settings.load import PRESETS, given_config, read_config
from evaluation.settings.methods import RAXML
from evaluation.storage import layout
from evaluation.storage.records import read_run
from evaluation.workflow.plan import Plan
from localpp import InputError
from tests.evaluation.conftest import (
    SEQUENCES,
    bench_command,
    dry_run,
    run_here,
    tables,
    tiny,
)

SMALL = tiny(replicates=1, genes=[10], gene_trees={}) | {"figures": False}


def test_a_users_command_gets_the_users_environment_and_modules(tmp_path):
    Path("evaluation.py").write_text("WHOSE = 'theirs'")
    Path("method.py").write_text(
        "import evaluation, os, sys\n"
        "open('seen', 'w').write(evaluation.WHOSE + ' ' + os.environ['PYTHONPATH'])\n"
        "print(open(sys.argv[1]).readline())"
    )
    settings = tiny(replicates=1, genes=[10], gene_trees={}, species_trees=["x"])
    settings["external"] = {"x": {"command": f"{sys.executable} method.py {{genes}}"}}
    command = bench_command(
        tmp_path, settings, "--", "results/tiny/work/e/all/1-1/species/true/x.npz"
    )
    subprocess.run(**command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)
    assert Path("seen").read_text() == f"theirs {tmp_path}"


@pytest.mark.parametrize("home", [os.devnull, "~"])  # nothing can be made in it; there is none
def test_a_run_needs_no_home(home, tmp_path):
    inherited = {k: v for k, v in os.environ.items() if k != "XDG_CACHE_HOME"}
    command = bench_command(tmp_path, SMALL, "--dry-run")
    subprocess.run(**command, env=inherited | {"HOME": home}, check=True)
    assert {path.name for path in tmp_path.iterdir()} == {"config.yaml", ".snakemake"}


@pytest.mark.parametrize("preset", PRESETS)
def test_snakemakes_own_reading_of_a_preset_gives_the_same_config(preset):
    file = PRESETS[preset]
    assert given_config(yaml.safe_load(file.read_text())).model_dump_json() == (
        read_config(file).model_dump_json()
    )


def test_another_workflow_imports_ours_with_a_config_of_its_choice(tmp_path):
    Path("theirs.json").write_text(json.dumps({"samples": ["unrelated"], "bench": SMALL}))
    Path("Snakefile").write_text(
        'configfile: "theirs.json"\n'
        'shell.prefix("set -e; ")\n'
        f'module bench:\n    snakefile: "{layout.SNAKEFILE}"\n    config: config["bench"]\n'
        "use rule * from bench as bench_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "results/tiny/tables/roc.tsv"]
    subprocess.run(command, check=True)
    assert "Nothing to be done" in subprocess.run(command, capture_output=True, text=True).stderr
    theirs = tables(Path("results/tiny"))["roc.tsv"]
    assert theirs == tables(run_here(SMALL | {"run": "ours"}))["roc.tsv"]


@pytest.mark.parametrize(
    "changes",
    [
        {"conditions": {"low": {}, "Low": {}}},
        {"gene_trees": {"TRUE": {}}},
        {"gene_trees": {"a": {}, "A": {}}},
    ],
)
def test_names_that_differ_only_in_letter_case_are_refused(changes):
    config = Config.model_validate(tiny(**changes))  # so a stored record still opens
    with pytest.raises(InputError, match="differ only in letter case"):
        Plan(config)


def test_a_run_may_not_take_the_folder_of_another_on_a_mac():
    Path("results/Tiny").mkdir(parents=True)
    with pytest.raises(InputError, match="`tiny` and `Tiny` differ only in letter case"):
        Plan(Config.model_validate(tiny()))


@pytest.fixture
def raxml_builds(tmp_path, monkeypatch):
    """Puts stand-ins on the path, and gives a function that sets their version."""

    def install(version):
        for name in RAXML.executables:
            (tmp_path / name).write_text(f"#!/bin/sh\necho This is RAxML version {version}.\n")
            (tmp_path / name).chmod(0o755)
        forget()

    def forget():
        programs._located.cache_clear()
        programs.version_of.cache_clear()

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    yield install
    forget()


@pytest.mark.parametrize(
    ("features", "build"),
    [
        ("+avx,+avx2,+fma,+sse3", "raxmlHPC-AVX2"),
        ("+avx,+avx2,-fma,+sse3", "raxmlHPC-AVX"),
        ("-avx,-avx2,-fma,+sse3", "raxmlHPC-SSE3"),
        ("+neon", "raxmlHPC"),
    ],
)
def test_the_raxml_build_suits_the_processor(features, build, raxml_builds, monkeypatch):
    raxml_builds("8.2.12")
    monkeypatch.setattr(programs, "processor", lambda: ("any", features))
    assert Path(programs.find(RAXML)).name == build


def test_a_programs_version_is_in_the_tasks_of_the_jobs_that_run_it(raxml_builds):
    def checksums(version):
        raxml_builds(version)
        assert programs.version_of(RAXML) == f"RAxML {version}"
        settings = tiny(gene_trees={"ml": SEQUENCES | {"estimator": "raxml"}})
        return {(job.rule, job.task_file["checksum"]) for job in dry_run(settings)}

    assert {rule for rule, _ in checksums("8.2.12") ^ checksums("8.2.13")} == {"estimate"}


def test_the_record_names_the_processor_and_the_programs():
    settings = tiny(replicates=1, genes=[10], gene_trees={}, species_trees=["x"])
    settings["external"] = {"x": {"command": "head -n 1 {genes}"}}
    record = read_run(run_here(settings) / layout.RECORD)
    assert record["processors"][0].startswith(os.uname().machine)
    assert record["programs"]["head"].startswith("SHA-256 ")
