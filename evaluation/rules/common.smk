# The config, and the functions that give a job's inputs and resources from its wildcards.
import shlex
from contextlib import contextmanager
from functools import partial
from typing import get_args

from snakemake.exceptions import WorkflowError

from evaluation.report.catalogue import CAPTION, figure_names
from evaluation.settings.config import Study
from evaluation.settings.experiment import TRUE
from evaluation.workflow import lifecycle
from evaluation.workflow.costs import cores_of, cost_of
from evaluation.workflow.grouping import Groups
from evaluation.workflow.task_files import TaskFiles
from localpp import InputError


@contextmanager
def without_traceback():
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


with without_traceback():
    plan = lifecycle.plan_run(
        config, workflow.config_settings, workflow.is_main_process, workflow.output_settings.dryrun
    )
task_files = TaskFiles(plan)
groups = Groups(plan)

RUN = plan.folder
# A batch is some replicates of one condition, such as 1-10.
BATCH = RUN / "work/{experiment}/{condition}/{replicates}"
BATCH_LOGS = RUN / "logs/{experiment}/{condition}/{replicates}"
# Followed by a module's name, this calls its function `run` with the task and the named files.
RUN_MODULE = shlex.join([*layout.PYTHON, "evaluation.workflow.job"])

summary = partial(lifecycle.closing_message, RUN)
logger.info(f"The run's folder is {RUN}", extra={"run_folder": RUN, "summary": summary})


wildcard_constraints:
    experiment="[^/]+",
    condition="[^/]+",
    replicates=r"\d+-\d+",
    treatment="[^/]+",
    name="[^/]+",
    study="|".join(get_args(Study)),


def task_file(step):
    """A new task file is newer than any output. One that the outputs were made from is ancient."""

    def of_job(wildcards):
        file, is_done = task_files.write(step, wildcards)
        return ancient(str(file)) if is_done else str(file)

    return of_job


def cores(step):
    return lambda wildcards: cores_of(plan.task(step, wildcards))


def megabytes(step):
    return lambda wildcards, attempt: cost_of(plan.task(step, wildcards)).mem_mb(attempt)


def minutes(step):
    return lambda wildcards, attempt: cost_of(plan.task(step, wildcards)).runtime(attempt)


def model_tree_if_used(batch):
    return [rules.model_tree.output.tree] if plan.uses_model_tree(batch) else []


def fitted_model_if_used(batch):
    return [rules.fit_like.output.model] if plan.model(batch).like else []


def truth(batch):
    """A batch's true trees: read from published folders, or else simulated."""
    source = rules.read_replicates if plan.folders(batch) else rules.simulate
    return source.output.truth


def files_of(pattern, batch, **wildcards):
    named = {key: batch[key] for key in ("experiment", "condition", "replicates")}
    return expand(pattern, **named, **wildcards)


def gene_files(batch, treatment):
    if treatment == TRUE:
        return []  # they are in truth.npz
    parts = plan.parts(batch, treatment)
    return files_of(rules.estimate.output.genes, batch, treatment=treatment, part=parts)


def genes_of_treatment(wildcards):
    return gene_files(wildcards, wildcards.treatment)


def genes_of_every_treatment(batch):
    return [file for name in plan.design(batch).gene_trees for file in gene_files(batch, name)]


def species_of_every_method(batch):
    return [
        file
        for inference in plan.inferences(batch)
        for file in files_of(rules.infer.output.species, batch, **inference)
    ]


def species_of_every_bootstrap(batch):
    return [
        file
        for treatment, resampling in plan.design(batch).bootstrapped
        for file in files_of(
            rules.bootstrap.output.species, batch, treatment=treatment, resampling=resampling
        )
    ]


def of_every_batch(pattern):
    return [str(pattern).format(**batch) for batch in plan.batches()]


def shown(file):
    """Marks a figure for `snakemake --report`."""
    return report(file, caption=str(CAPTION), category="Figures")


def table(file):
    return report(file, category="Tables")
