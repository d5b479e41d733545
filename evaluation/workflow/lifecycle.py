"""What happens before a run's first job, and after its last."""

import csv
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from evaluation.external.download import Unreachable, download
from evaluation.external.programs import find
from evaluation.settings.config import STAND_IN, Config, ModelTreeDownload
from evaluation.settings.limits import ENOUGH_REPLICATES
from evaluation.settings.load import given_config, read_config
from evaluation.settings.methods import estimator_method, species_tree_method
from evaluation.settings.unused import unnamed_estimators
from evaluation.storage import layout
from evaluation.storage.jobs import jobs_behind, read_jobs, remove_outputs
from evaluation.workflow.plan import Plan
from localpp import InputError
from localpp.base.errors import counted
from localpp.base.files import replacing

COMMAND_VARIABLE = "LOCALPP_BENCH_COMMAND"
_CLUSTER_LOGS_VARIABLE = "LOCALPP_CLUSTER_LOGS"  # for the generic profile


def with_available_model_tree(config: Config, may_download: bool) -> Config:
    """Without a download it follows the last attempt, so that cluster jobs agree with the run."""
    source = config.model_tree
    if not isinstance(source, ModelTreeDownload) or not source.fallback:
        return config
    failure = layout.SCRATCH / f"{config.run}.no-model-tree"
    if may_download:
        try:
            download(source)
            failure.unlink(missing_ok=True)
        except Unreachable as error:
            with replacing(failure) as temporary:
                temporary.write_text(str(error), encoding="utf-8")
            print(
                f"Note: {error}.\nThis run uses a stand-in for that tree, so its values will "
                "differ from the published ones.",
                file=sys.stderr,
            )
    return config.model_copy(update={"model_tree": STAND_IN}) if failure.exists() else config


def plan_run(
    settings: Mapping[str, Any], asked: Any, is_main_process: bool, is_dry_run: bool
) -> Plan:
    """`asked` is Snakemake's `ConfigSettings`, and `settings` its `config`, which differs only if
    another workflow imports ours. A cluster job, too, reads the Snakefile and so comes here.
    """
    if settings == asked.overwrite_config:  # merged, it no longer shows which part was a file
        config = read_config(*asked.configfiles, changes=asked.config)
    else:
        config = given_config(settings)
    plan = Plan(with_available_model_tree(config, may_download=is_main_process and not is_dry_run))
    if is_main_process:
        for note in (*plan.notes, *unnamed_estimators(config)):
            print(f"Note: {note}.", file=sys.stderr)
    return plan


def _check_programs(config: Config) -> None:
    """Refuse a run that would fail, perhaps hours later, for want of a program."""
    for design in config.experiments.values():
        estimators = [
            estimator_method(treatment.estimator) for treatment in design.gene_trees.values()
        ]
        for method in (*estimators, *map(species_tree_method, design.species_trees)):
            if method.program:
                find(method.program)
        recombines = any(own.model.recombines for own in design.all_conditions.values())
        if recombines and not find_spec("msprime"):
            raise InputError("`recombination` needs msprime, from localpp's extra `recombination`")
        for name in sorted(design.external_methods):
            command = config.external[name].command
            if command and not shutil.which(program := shlex.split(command)[0]):
                raise InputError(f"external.{name}: the program {program} was not found")


def _warm_cache(config: Config) -> None:
    """Compile once, in two halves side by side, so that the jobs need not each do it."""
    estimators = {
        treatment.estimator
        for design in config.experiments.values()
        for treatment in design.gene_trees.values()
        if treatment.has_sequences and not treatment.external
        if not estimator_method(treatment.estimator).program
    }
    started = [
        subprocess.Popen(
            [*layout.PYTHON, "evaluation.workflow.warm", *half], stderr=subprocess.DEVNULL
        )
        for half in (["species-trees"], ["gene-trees", *sorted(estimators)])
    ]
    for process in started:
        process.wait()  # a failure will show again, with its log, in the job that it affects


def start(plan: Plan) -> None:
    _check_programs(plan.config)
    for name in (layout.WORK, layout.CLUSTER_LOGS):
        (plan.folder / name).mkdir(parents=True, exist_ok=True)
    os.environ[_CLUSTER_LOGS_VARIABLE] = str((plan.folder / layout.CLUSTER_LOGS).absolute())
    command = os.environ.get(COMMAND_VARIABLE) or shlex.join(["snakemake", *sys.argv[1:]])
    (plan.folder / layout.COMMAND).write_text(command, encoding="utf-8")
    _warm_cache(plan.config)


def remove_leftovers(folder: Path) -> None:
    """After a whole run: the results of jobs that the config no longer has.

    Their files under `work/` stay, since they show nothing and may be wanted again.
    """
    if not (folder / layout.REPORT).exists():
        return
    wanted = {name for job in jobs_behind(folder, [layout.REPORT]) for name in job.outputs}
    made = {name for job in read_jobs(folder) for name in job.outputs}
    unwanted = [name for name in made - wanted if not Path(name).is_relative_to(layout.WORK)]
    for path in remove_outputs(folder, unwanted if wanted else []):
        with suppress(OSError):
            os.removedirs(path.parent)  # those that are now empty
    for unfinished in folder.rglob(".partial-*"):
        unfinished.unlink()


def _rows(folder: Path, table: str) -> list[dict[str, str]]:
    path = folder / layout.TABLE.format(name=table)
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def closing_message(folder: Path) -> str:
    """It ends with the report's path."""
    if not (folder / layout.REPORT).exists():
        return f"The files that were asked for are in {folder}/"
    lines = []
    if cells := _rows(folder, "paper_comparison") + _rows(folder, "paper_comparison_all_branches"):
        replicates = max(int(row["replicates"]) for row in cells)
        consistent = sum(row["consistent"] == "true" for row in cells)
        lines.append(
            f"{consistent} of {len(cells)} values are consistent with the paper's."
            if replicates >= ENOUGH_REPLICATES
            else f"With {counted(replicates, 'replicate')} this shows the machinery; the preset "
            "`paper` tests the paper."
        )
    if failures := _rows(folder, "failures"):
        lines.append(f"{counted(len(failures), 'call')} of a method failed; the report shows why.")
    doubted = (row for row in _rows(folder, "methods") if row.get("caveat"))
    warning = "Warning: `{method}` on {gene_trees} genes is {caveat}."
    lines += dict.fromkeys(map(warning.format_map, doubted))
    if notes := list(dict.fromkeys(row["message"] for row in _rows(folder, "left_out"))):
        lines += [f"Note: {note}" for note in notes[:8]]
        if len(notes) > 8:
            lines.append(f"The report has {counted(len(notes) - 8, 'more note')}.")
    return "\n".join([*lines, f"Results are in {folder}/; open {folder / layout.REPORT}"])
