"""Writing a run's replicates in the layout of A-200, for any program to read."""

from dataclasses import replace
from pathlib import Path

from evaluation.settings import folders
from evaluation.settings.config import Config
from evaluation.settings.experiment import TRUE
from evaluation.settings.model import Model
from evaluation.storage import layout
from evaluation.storage.archives import Archives
from evaluation.storage.jobs import jobs_behind
from evaluation.storage.records import read_run, write_text
from evaluation.storage.replicate import StoredReplicate
from localpp import InputError
from localpp.trees.tree import newick_lines

_DIGITS = 9
# Lengths are in generations. With A-200's population, they read back right by default.
_GENERATIONS_IN_A_UNIT = Model().population


def _write_replicate(replicate: StoredReplicate, treatment: str, folder: Path) -> None:
    folder.mkdir(parents=True)
    species = replicate.species_tree
    trees = {
        folders.SPECIES_TREE: replace(species, lengths=species.lengths * _GENERATIONS_IN_A_UNIT),
        folders.TRUE_GENE_TREES: replicate.trees(replicate.keys.gene_trees(TRUE)),
    }
    if treatment != TRUE and not replicate.estimation(treatment).get("message"):
        trees[folders.ESTIMATED_GENE_TREES] = replicate.trees(replicate.keys.gene_trees(treatment))
    for name, found in trees.items():
        if found:
            write_text(newick_lines(found, _DIGITS), folder / name)
    write_text("".join(f"{name}\n" for name in species.taxa), folder / folders.TAXON_ORDER)


def _tree_files(run: Path) -> list[Path]:
    """The archives behind the run's records, a batch's parts in order."""
    scorings = [job for job in jobs_behind(run, [layout.BRANCHES]) if job.stage.endswith("score")]
    files = [run / name for job in scorings for name in job.inputs]
    if not files or not all(map(Path.exists, files)):
        raise InputError(f"{run}: its trees are not in {layout.WORK}/; run its config again first")
    return files


def export_run(run: Path, out: Path) -> int:
    """A folder for each condition and kind of gene tree, with one for each replicate in it."""
    stored = read_run(run / layout.RECORD)["config"]
    config = Config.model_validate(stored, context={"is_stored": True})
    if not config.experiments:
        raise InputError(f"{run}: it has no experiment, and so no replicates")
    if out.exists() and any(out.iterdir()):
        raise InputError(f"{out}: it is not empty")
    files, written = _tree_files(run), 0
    for experiment, design in config.experiments.items():
        for condition in design.all_conditions:
            home = run / layout.WORK / experiment / condition
            archives = Archives(file for file in files if home in file.parents)
            numbers = archives.replicates
            for treatment in design.gene_trees or [TRUE]:
                suffix = f".{treatment}" if len(design.gene_trees) > 1 else ""
                for number in numbers:
                    name = str(number).zfill(max(2, len(str(numbers[-1]))))
                    folder = out / f"{experiment}.{condition}{suffix}" / name
                    _write_replicate(StoredReplicate(archives, number), treatment, folder)
                    written += 1
    return written
