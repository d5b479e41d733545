# The config, and the functions that list a job's inputs where their number depends on it.
import os
import shlex
from typing import get_args

from snakemake.exceptions import WorkflowError

from evaluation.report.catalogue import CAPTION, figure_names
from evaluation.settings.config import Study
from evaluation.settings.experiment import TRUE
from evaluation.workflow import lifecycle
from evaluation.workflow.freshness import marker, remove_leftovers
from evaluation.workflow.grouping import Groups
from evaluation.workflow.internals import Engine
from evaluation.workflow.steps import Steps
from localpp import InputError


def plainly(function, *arguments, **keywords):
    """Snakemake shows a WorkflowError without a traceback."""
    try:
        return function(*arguments, **keywords)
    except InputError as error:
        raise WorkflowError(str(error)) from None


engine = Engine(workflow)
plan = plainly(lifecycle.planned, engine, config)
steps = Steps(plan, engine.is_main_process)
groups = Groups(plan)

RUN = plan.folder
# A batch is some replicates of one condition, such as 1-10.
BATCH = RUN / "work/{experiment}/{condition}/{replicates}"
BATCH_LOGS = RUN / "logs/{experiment}/{condition}/{replicates}"
# It reads its order from standard input, since that may be longer than an argument can be.
JOB = shlex.join([*layout.PYTHON, "evaluation.workflow.job"])

logger.info(f"The run's folder is {RUN}", extra={"run_folder": plan.folder})


wildcard_constraints:
    experiment="[^/]+",
    condition="[^/]+",
    replicates=r"\d+-\d+",
    treatment="[^/]+",
    name="[^/]+",
    study="|".join(get_args(Study)),


def if_changed(step):
    """A file that is newer than any output, and whose age counts only if the job is out of date."""
    file = str(marker(RUN))
    return lambda wildcards: file if step.has_changed(wildcards) else ancient(file)


def by_content(step):
    """A step's files from outside the run. Their content counts, through `changed`; not their age."""
    return lambda wildcards: [ancient(os.path.normpath(file)) for file in step.given(wildcards)]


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
