"""Finding published replicates: by the files that a config names, or else by a known layout."""

import glob
import os
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Literal

from pydantic import Field

from evaluation.settings.base import Section
from evaluation.settings.model import Files, Model
from localpp import InputError
from localpp.reading.text import folder_files, natural_order, starts_like_trees

SPECIES_TREE = "s_tree.trees"
TRUE_GENE_TREES = "truegenetrees"
ESTIMATED_GENE_TREES = "estimatedgenetre"
TAXON_ORDER = "taxa.txt"  # only in our own exports
ESTIMATED = "estimated"  # the kind of gene trees that a known layout has
_JOINED_BY_SIMPHYCOMPRESS = "gtrees.trees"
_PACKED = ("", ".gz", ".bz2", ".xz", ".zst")
_AVIAN_CONDITION = re.compile(r"(.*-\d+-)(\d+|true)")  # such as 1X-1000-500


class ReplicateFolder(Section):
    path: Path
    layout: Literal["a200", "avian", "simphy", "named"]
    species_tree: Path | None = None  # None where the config's model tree serves
    true_genes: tuple[Path, ...] = ()
    estimated_genes: dict[str, tuple[Path, ...]] = Field(default_factory=dict)  # by kind
    alignments: tuple[Path, ...] = ()
    taxon_order: Path | None = None
    unread: tuple[str, ...] = ()  # its other files of trees

    @property
    def files(self) -> list[Path]:
        estimated = (path for paths in self.estimated_genes.values() for path in paths)
        named = (
            self.species_tree,
            *self.true_genes,
            *estimated,
            *self.alignments,
            self.taxon_order,
        )
        return [path for path in named if path]


def _in_order(paths: list[str]) -> tuple[Path, ...]:
    return tuple(map(Path, sorted(paths, key=natural_order)))


def _found(folder: Path, *names: str | None) -> tuple[Path, ...]:
    """The first of the names that is there: as it is, compressed, or as a glob."""
    for name in filter(None, names):
        for suffix in _PACKED:
            if os.path.exists(path := os.path.normpath(folder / f"{name}{suffix}")):
                return (Path(path),)
        for suffix in _PACKED:
            if matches := glob.glob(name + suffix, root_dir=folder, recursive=True):
                return _in_order([os.path.normpath(folder / match) for match in matches])
    return ()


def _named(folder: Path, files: Files) -> ReplicateFolder:
    species_trees = _found(folder, files.species_tree)
    if files.species_tree and len(species_trees) != 1:
        number = len(species_trees) or "no"
        raise InputError(
            f"{folder}: `files.species_tree` matches {number} files: {files.species_tree}"
        )
    return ReplicateFolder(
        path=folder,
        layout="named",
        species_tree=species_trees[0] if species_trees else None,
        true_genes=_found(folder, files.true_gene_trees),
        alignments=_found(folder, files.alignments),
        estimated_genes={kind: _found(folder, name) for kind, name in files.gene_trees.items()},
    )


def _check_named(folders: list[ReplicateFolder], files: Files) -> None:
    """A file that a few replicates lack is noted later. One that all lack is misspelt."""
    wanted = {"true_gene_trees": (files.true_gene_trees, any(f.true_genes for f in folders))}
    for kind, name in files.gene_trees.items():
        wanted[f"gene_trees.{kind}"] = name, any(f.estimated_genes[kind] for f in folders)
    for key, (pattern, is_found) in wanted.items():
        if pattern and not is_found:
            raise InputError(
                f"`files.{key}`: no folder has {pattern}; the first is {folders[0].path}"
            )
    for folder in folders:
        if files.alignments and not folder.alignments:
            raise InputError(
                f"{folder.path}: `files.alignments` matches no file: {files.alignments}"
            )
        if not (folder.true_genes or folder.alignments or any(folder.estimated_genes.values())):
            raise InputError(f"{folder.path}: it has none of the gene trees that `files` names")


def _avian(folder: Path, condition: re.Match[str]) -> ReplicateFolder:
    """The true gene trees are those of the same replicate in the condition named `true`."""
    truth = Path(os.path.normpath(folder / "../.." / f"{condition[1]}true" / folder.name))
    return ReplicateFolder(
        path=folder,
        layout="avian",
        true_genes=(truth,) if truth.is_dir() else (),
        estimated_genes={} if condition[2] == "true" else {ESTIMATED: (folder,)},
    )


def _recognised(folder: Path, has_model_tree: bool) -> ReplicateFolder:
    species_trees = _found(folder, SPECIES_TREE)
    if not species_trees:
        if condition := _AVIAN_CONDITION.fullmatch(folder.absolute().parent.name):
            return _avian(folder, condition)
        if not has_model_tree:
            raise InputError(
                f"{folder}: there is no {SPECIES_TREE}. Name the true tree in `model.files`, or "
                "give one for all replicates as `model_tree`"
            )
    joined = _found(folder, TRUE_GENE_TREES)
    simphys = _found(folder, "g_trees*.trees*", _JOINED_BY_SIMPHYCOMPRESS)
    estimated = _found(folder, ESTIMATED_GENE_TREES, f"{ESTIMATED_GENE_TREES}.halfresolved")
    if not (joined or simphys or estimated):
        if species_trees:
            raise InputError(
                f"{folder}: there are no gene trees in {TRUE_GENE_TREES}, {ESTIMATED_GENE_TREES} "
                "or g_trees*.trees; name their files in `model.files`"
            )
        estimated = (folder,)
    return ReplicateFolder(
        path=folder,
        layout="a200" if joined or not simphys else "simphy",
        species_tree=species_trees[0] if species_trees else None,
        true_genes=joined or simphys,
        estimated_genes={ESTIMATED: estimated} if estimated else {},
        taxon_order=next(iter(_found(folder, TAXON_ORDER)), None),
    )


def _with_unread(folder: ReplicateFolder) -> ReplicateFolder:
    """Of many files whose names differ only in a number, one is opened and stands for all."""
    read, alike = set(folder.files), defaultdict(list)
    for path in folder_files(folder.path):
        if read.isdisjoint([path, *path.parents]):
            name = path.relative_to(folder.path).as_posix()
            alike[re.sub(r"\d+", "*", name)].append(name)
    unread = []
    for pattern, names in alike.items():
        with suppress(OSError):
            if starts_like_trees(folder.path / names[0]):
                unread += names if len(names) <= 5 else [pattern]
    return folder.model_copy(update={"unread": tuple(unread)})


def replicate_folders(
    model: Model, most: int | None, has_model_tree: bool
) -> list[ReplicateFolder]:
    """The first folders that the model's glob matches, R2 before R10."""
    pattern, files = model.folders or "", model.files
    matches = glob.glob(os.path.expanduser(pattern), recursive=True) or [pattern]
    paths = _in_order([os.path.normpath(match) for match in matches if os.path.isdir(match)])
    if not paths:
        raise InputError(f"`folders` matches no folder: {pattern}")
    if most and len(paths) < most:
        raise InputError(f"`replicates` is {most}, but `folders` matches {len(paths)}: {pattern}")
    if files is None:
        # A replicate that has lost its own tree must not take the model tree in silence.
        shares_one = has_model_tree and not any(_found(path, SPECIES_TREE) for path in paths)
        return [_with_unread(_recognised(path, shares_one)) for path in paths[:most]]
    if not files.species_tree and not has_model_tree:
        raise InputError(
            "give `files.species_tree`, or one tree for all replicates as `model_tree`"
        )
    folders = [_named(path, files) for path in paths[:most]]
    _check_named(folders, files)
    return list(map(_with_unread, folders))
