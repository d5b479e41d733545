"""The job that draws a run's figures."""

from matplotlib.figure import Figure

from evaluation import layout
from evaluation.plan import figure_names
from evaluation.records import read_records, read_table
from evaluation.report import support_figures, tree_figures
from evaluation.report.canvas import write_figure
from evaluation.tasks import Figures

_FROM_TABLES = {
    "figure3": (support_figures.accuracy_curves, "roc"),
    "figure5": (support_figures.bootstrap_roc, "roc"),
    "reliability": (support_figures.reliability_diagram, "reliability"),
}
_FROM_RECORDS = {
    "figure4": (tree_figures.length_scatter, layout.BRANCHES),
    "figure6": (tree_figures.length_scatter, layout.BRANCHES),
    "figure8": (tree_figures.discordance_densities, layout.DISTANCES),
}


def _figure(task: Figures, kind: str, experiment: str) -> Figure:
    if not experiment:
        return support_figures.posterior_curves()
    design = task.config.experiments[experiment]
    if kind in _FROM_RECORDS:
        draw, file = _FROM_RECORDS[kind]
        return draw(read_records(task.folder / file, experiment), design)
    plot, name = _FROM_TABLES[kind]
    table = read_table(task.table(name))
    return plot(table[table.experiment == experiment], design)


def run(task: Figures) -> None:
    for name, (kind, experiment) in figure_names(task.config).items():
        write_figure(_figure(task, kind, experiment), task, name)
