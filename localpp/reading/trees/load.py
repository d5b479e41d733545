"""Reading trees from any source."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from localpp.base import limits
from localpp.base.errors import InputError, counted, listing, log
from localpp.reading.folders.choice import each_locus_once, warn_about_named
from localpp.reading.folders.not_genes import TreeFile, without_species_trees
from localpp.reading.folders.run_files import TREE_SUFFIXES, is_log, one_for_each_locus
from localpp.reading.text import Text, expanded, is_nexus, read_texts
from localpp.reading.trees import foreign, nexus
from localpp.reading.trees.gene_names import distinct_names
from localpp.reading.trees.newick import parse_newick
from localpp.reading.trees.repeats import refuse_repeated_leaves
from localpp.reading.trees.supports import LAST_FIELD, SupportField
from localpp.trees.treeset import TreeSet

# A path, an open file, a TreeSet, a DendroPy Tree or TreeList, or a list of these.
TreeSource = Any

_OTHER_FORMATS = (
    (rb"\s*>[^\r\n]*[\r\n]+[A-Za-z*?.\- ]+(?:[\r\n]|$)", "a FASTA alignment"),
    (rb"\s*\d+[ \t]+\d+[ \t]*[\r\n]+[^(]*$", "a PHYLIP alignment"),
    (rb"(?is)\s*#nexus.*begin\s+(?:data|characters)", "a NEXUS alignment"),
    (rb"(?s)\s*<.*<phyloxml", "phyloXML"),
    (rb"(?is)\s*<(?:!doctype\s+)?html", "a web page"),
    (rb"\{\\rtf", "a rich-text document"),
    (rb"version \S+git-lfs", "a Git LFS pointer"),
)
_STARTS_A_TREE = re.compile(rb"(?m)^\s*\([^\n]*[(,]")


def _other_format(utf8: bytes) -> str | None:
    if b"\0" in utf8:
        return "binary data"
    head = utf8[:2000]
    return next((name for pattern, name in _OTHER_FORMATS if re.match(pattern, head)), None)


def _parse(text: Text, support_field: SupportField | None) -> list[TreeSet]:
    file, utf8 = text.file, text.utf8
    if b"\0" not in utf8:
        if is_nexus(utf8):
            return nexus.parse_nexus(utf8, file, support_field)
        if foreign.is_nexml(utf8):
            utf8 = foreign.nexml_as_newick(utf8, file)
    if _other_format(utf8):
        return []
    trees = parse_newick(utf8, file, support_field)
    return [trees] if len(trees.nodes) else []


def _no_trees(text: Text) -> InputError:
    name = _other_format(text.utf8)
    cause = f"this looks like {name}, not Newick, NEXUS or NeXML trees" if name else None
    advice = "; give it with --alignments" if name and name.endswith("alignment") else ""
    return InputError(f"{text.file}: {cause or 'the file holds no tree'}{advice}")


def _texts(source: TreeSource) -> Iterable[Text]:
    if isinstance(source, _DendroPyTrees):
        return [Text("DendroPy trees", foreign.dendropy_as_newick(source, "DendroPy trees"), False)]
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return read_texts(source, one_for_each_locus)
    raise TypeError(f"cannot read trees from {type(source).__name__}")


class _DendroPyTrees(list[Any]):
    """Trees that are read together, as one file is."""


def _separate_sources(source: TreeSource) -> Iterator[TreeSource]:
    is_tree_list = hasattr(source, "taxon_namespace") and not hasattr(source, "seed_node")
    is_single = isinstance(source, str) or hasattr(source, "read") or hasattr(source, "seed_node")
    items = source if is_tree_list or (isinstance(source, Iterable) and not is_single) else [source]
    for are_trees, run in groupby(items, lambda item: hasattr(item, "seed_node")):
        if are_trees:
            yield _DendroPyTrees(run)
        else:
            yield from (_DendroPyTrees(i) if hasattr(i, "taxon_namespace") else i for i in run)


def _parse_among_others(text: Text, support_field: SupportField | None) -> list[TreeSet]:
    """Prose with brackets, beside the trees, is no broken tree."""
    try:
        return _parse(text, support_field)
    except InputError:
        utf8 = text.utf8
        if TREE_SUFFIXES.search(text.file) or _STARTS_A_TREE.search(utf8) or is_nexus(utf8):
            raise
        return []


def _read_source(
    source: TreeSource, support_field: SupportField | None, is_among_runs: bool
) -> list[TreeFile]:
    if isinstance(source, TreeSet):
        return [TreeFile.of("", source, b"", is_member=False)]
    files, passed_over = [], []
    for text in _texts(source):
        may_be_other = text.is_member or is_among_runs
        if parts := (_parse_among_others if may_be_other else _parse)(text, support_field):
            trees = replace(TreeSet.concatenate(parts), files=((0, text.file),))
            files.append(TreeFile.of(text.file, trees, text.utf8, text.is_member))
        elif may_be_other:
            passed_over.append(text.file)
        else:
            raise _no_trees(text)
    if passed_over:
        number = counted(len(passed_over), "file")
        log.warning(f"found no tree in {number}: {listing(passed_over)}")
    if not files and not is_among_runs:
        raise InputError(f"{source}: no file in it holds a tree; for sequences, use --alignments")
    return files


def _is_a_whole_folder(paths: list[str]) -> bool:
    """As the shell does with `folder/*`: it has logs, or else leaves none of the files out."""
    if len(paths) < 2:
        return False
    given = set(map(os.path.normpath, paths))
    folders = {os.path.dirname(path) or "." for path in given}
    present = (entry for folder in folders for entry in os.scandir(folder) if entry.is_file())
    visible = (os.path.normpath(entry) for entry in present if not entry.name.startswith("."))
    return any(map(is_log, paths)) or given.issuperset(visible)


def _read_files(source: TreeSource, field: SupportField | None) -> tuple[list[TreeFile], bool]:
    """Also says whether the files that were named seem to be a whole folder."""
    items = [os.fspath(i) if isinstance(i, os.PathLike) else i for i in _separate_sources(source)]
    paths = [item for item in items if isinstance(item, str) and os.path.isfile(item)]
    is_folder = _is_a_whole_folder(paths)
    left_out = set(paths) - set(one_for_each_locus(paths)) if is_folder else set()
    files = []
    for item in items:
        if not isinstance(item, str):
            files += _read_source(item, field, is_among_runs=False)
        elif item not in left_out:
            matches = expanded(item)
            for path in matches:
                files += _read_source(path, field, bool(left_out) or len(matches) > 1)
    if not files:
        raise InputError("no trees were given")
    return files, is_folder


def _once_each(files: list[TreeFile], is_folder: bool) -> list[TreeFile]:
    found = [file for file in files if file.is_member]
    named = [file for file in files if not file.is_member and os.path.isfile(file.name)]
    kept = each_locus_once(found, may_refuse=True)
    if is_folder:
        kept += each_locus_once(named, may_refuse=False)
    else:
        warn_about_named(named)
        kept += named
    left_out = {file.name for file in found + named} - {file.name for file in kept}
    return [file for file in files if file.name not in left_out]


def load_unchecked(
    source: TreeSource, support_field: SupportField | None, species_files: Sequence[str] | None
) -> tuple[TreeSet, Sequence[str]]:
    """The trees, and their names as they were written. `check_trees` must follow.

    `species_files` are given if the trees are meant to be genes.
    """
    if isinstance(source, TreeSet):
        return source, source.names
    files, is_folder = _read_files(source, support_field)
    if species_files is not None and len(files) > 1:
        files = without_species_trees(files, species_files)
    if len(files) > 1:
        files = _once_each(files, is_folder)
    parts = [file.trees for file in files]
    trees = TreeSet.concatenate(parts)
    return replace(trees, names=distinct_names(parts)), trees.names


def check_trees(trees: TreeSet, are_families: bool = False) -> None:
    """Each copy in a family may have a name of its own, so those names have no limit."""
    for count, limit, things in (
        (len(trees), limits.MAX_TREES, "trees"),
        (0 if are_families else len(trees.taxa), limits.MAX_TAXA, "taxa"),
    ):
        if count > limit:
            raise InputError(
                f"{trees.place(len(trees) - 1)}: more {things} than the limit of {limit:,}"
            )
    if not are_families:
        refuse_repeated_leaves(trees)


def load_trees(
    source: TreeSource, support_field: SupportField | None = None, are_families: bool = False
) -> TreeSet:
    """As `read_trees`, but supports are passed over unless a field is given."""
    trees, _ = load_unchecked(source, support_field, None)
    check_trees(trees, are_families)
    return trees


def checked_field(support_field: SupportField | None) -> SupportField:
    if isinstance(support_field, int) and support_field < 1:
        raise InputError(f"support fields are counted from 1, so {support_field} is not one")
    return support_field or LAST_FIELD


def read_trees(
    source: TreeSource,
    *,
    support_field: int | str | None = None,
    families: bool = False,
    supports: bool = True,
) -> TreeSet:
    """Read trees once, to score them many times.

    `source` is a path (a file, a folder, a glob, an archive, or `-` for standard input), an open
    file, a DendroPy `Tree` or `TreeList`, or a list of these. `support_field` picks the support in
    labels such as `80.5/95` (counted from 1; the last by default) or names a `key=value`
    annotation. With `families`, a leaf may stand more than once in a tree. Without `supports`,
    labels are passed over, whatever they hold.
    """
    return load_trees(source, checked_field(support_field) if supports else None, families)
