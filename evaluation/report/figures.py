"""The job that draws a run's figures."""

from pathlib import Path

from matplotlib.figure import Figure

from evaluation.report import support_figures, tree_figures
from evaluation.report.catalogue import figure_names
from evaluation.settings.tasks import Summary
from evaluation.storage import layout
from evaluation.storage.records import read_records, read_table
from localpp.output.figures import save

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


def _figure(task: Summary, folder: Path, kind: str, experiment: str) -> Figure:
    if not experiment:
        return support_figures.posterior_curves()
    design = task.config.experiments[experiment]
    if kind in _FROM_RECORDS:
        draw, file = _FROM_RECORDS[kind]
        return draw(read_records(folder / file, experiment), design)
    plot, name = _FROM_TABLES[kind]
    table = read_table(folder / layout.TABLE.format(name=name))
    return plot(table[table.experiment == experiment], design)


def run(
    task: Summary,
    branches: Path,
    distances: Path,
    tables: list[Path],
    pictures: list[Path],
    vector_copies: list[Path],
) -> None:
    for entry, *files in zip(
        figure_names(task.config).values(), pictures, vector_copies, strict=True
    ):
        figure = _figure(task, branches.parent, *entry)
        for file in files:
            save(figure, file)
