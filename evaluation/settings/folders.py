"""Finding published replicates, and telling their layouts apart by the names of their files."""

import glob
import os
import re
from pathlib import Path
from typing import Literal

from evaluation.settings.base import Section
from localpp import InputError

SPECIES_TREE = "s_tree.trees"
TRUE_GENE_TREES = "truegenetrees"
ESTIMATED_GENE_TREES = "estimatedgenetre"
TAXON_ORDER = "taxa.txt"  # only in our own exports
_PACKED = ("", ".gz", ".bz2", ".xz", ".zst")
_AVIAN_CONDITION = re.compile(r"(.*-\d+-)(\d+|true)")  # such as 1X-1000-500


class ReplicateFolder(Section):
    path: Path
    layout: Literal["a200", "avian", "simphy"]
    species_tree: Path | None = None  # None where the config's model tree serves
    true_genes: tuple[Path, ...] = ()
    estimated_genes: tuple[Path, ...] = ()
    taxon_order: Path | None = None

    @property
    def files(self) -> list[Path]:
        named = (self.species_tree, *self.true_genes, *self.estimated_genes, self.taxon_order)
        return [path for path in named if path]


def _natural_order(path: Path) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(path))]


def _first_present(folder: Path, *names: str) -> Path | None:
    paths = (folder / f"{name}{suffix}" for name in names for suffix in _PACKED)
    return next(filter(Path.is_file, paths), None)


def _avian(folder: Path, condition: re.Match[str]) -> ReplicateFolder:
    """The true gene trees are those of the same replicate in the condition named `true`."""
    truth = Path(os.path.normpath(folder / "../.." / f"{condition[1]}true" / folder.name))
    return ReplicateFolder(
        path=folder,
        layout="avian",
        true_genes=(truth,) if truth.is_dir() else (),
        estimated_genes=() if condition[2] == "true" else (folder,),
    )


def _recognised(folder: Path) -> ReplicateFolder:
    species_tree = _first_present(folder, SPECIES_TREE)
    if species_tree is None:
        if condition := _AVIAN_CONDITION.fullmatch(folder.absolute().parent.name):
            return _avian(folder, condition)
        raise InputError(
            f"{folder}: there is no {SPECIES_TREE}, and the folder above is not named as the avian "
            "conditions are, such as 1X-1000-500"
        )
    joined = _first_present(folder, TRUE_GENE_TREES)
    separate = sorted(folder.glob("g_trees*.trees*"), key=_natural_order)
    estimated = _first_present(folder, ESTIMATED_GENE_TREES, f"{ESTIMATED_GENE_TREES}.halfresolved")
    if not (joined or separate or estimated):
        raise InputError(
            f"{folder}: there are no gene trees in {TRUE_GENE_TREES}, {ESTIMATED_GENE_TREES} or "
            "g_trees*.trees"
        )
    return ReplicateFolder(
        path=folder,
        layout="a200" if joined or not separate else "simphy",
        species_tree=species_tree,
        true_genes=(joined,) if joined else tuple(separate),
        estimated_genes=(estimated,) if estimated else (),
        taxon_order=_first_present(folder, TAXON_ORDER),
    )


def replicate_folders(pattern: str, most: int | None = None) -> list[ReplicateFolder]:
    """The first folders that a glob matches, R2 before R10."""
    matches = glob.glob(os.path.expanduser(pattern), recursive=True) or [pattern]
    folders = sorted(filter(Path.is_dir, map(Path, matches)), key=_natural_order)
    if not folders:
        raise InputError(f"`folders` matches no folder: {pattern}")
    if most and len(folders) < most:
        raise InputError(f"`replicates` is {most}, but `folders` matches {len(folders)}: {pattern}")
    return [_recognised(folder) for folder in folders[:most]]
