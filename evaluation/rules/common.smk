from typing import get_args

from snakemake.exceptions import WorkflowError

from evaluation import lifecycle
from evaluation.plan import Plan, caption_file, figure_names
from evaluation.settings.config import Study
from evaluation.settings.load import load_config
from evaluation.steps import Steps
from evaluation.tasks import Measure
from localpp import InputError


def plainly(function, *arguments):
    """Snakemake shows a WorkflowError without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        raise WorkflowError(str(error)) from None


def shown_table(name):
    return report(f"{RUN}/{layout.TABLE.format(name=name)}", category="Tables")


def shown_figure(name, kind):
    png, pdf = (f"{RUN}/{layout.FIGURE.format(name=name, format=f)}" for f in layout.FIGURE_FORMATS)
    return [report(png, caption=str(caption_file(kind)), category="Figures"), pdf]


plan = Plan(plainly(load_config, config, workflow.configfiles))
steps = Steps(plan)
RUN = str(plan.folder)
ENVIRONMENT = str(layout.CONFIG_FOLDER / "environment.yaml")

shell.prefix(lifecycle.shell_prefix())


wildcard_constraints:
    experiment="[^/]+",
    condition="[^/]+",
    replicates=r"\d+-\d+",
    treatment="[^/]+",
    name="[^/]+",
