"""Making sure that no locus counts twice. Names suggest which files to compare, and what they hold
decides. Where it is unclear which version of a locus is meant, the source is refused.
"""

import hashlib
import os
import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import islice

import numpy as np

from localpp.base.errors import InputError, counted, listing, log
from localpp.reading.alignments.found import Found, Shelf
from localpp.reading.alignments.names import distinct_locus_names, without_codon_position
from localpp.reading.alignments.rows import Matrix
from localpp.reading.alignments.same_locus import are_one_locus, joins_several
from localpp.reading.folders.file_groups import FileGroup, disjoint, rival_groups
from localpp.reading.folders.same_locus import evenly_spaced

Files = Mapping[str, Found]  # by path
_MOST_MATRICES, _MOST_PARTS, _MOST_PAIRS, _MOST_RIVALS = 6, 40, 5, 12
_TRIMMED = re.compile(
    r"(?i)(?<!un)(?<!non)(?<!not.)(?<!pre)(?:trim|clean|filter|mask)"
    r"|clipkit|bmge|gblocks|alicut|[._-]gb\b"
)


def _without_matrices(found: list[Found], shelf: Shelf) -> list[Found]:
    """Without the files that join the others, such as those beside ipyrad's loci."""
    of_ipyrad = {one.file.removesuffix("loci") for one in found if one.file.endswith(".loci")}
    spare = [one for one in found if not one.title and one.file.startswith(tuple(of_ipyrad))]
    by_size = sorted((one for one in found if not one.fault), key=lambda one: -one.stored.sites)
    total = sum(one.stored.sites for one in by_size)
    for whole in islice((one for one in by_size if not one.title), _MOST_MATRICES):
        shorter = [one for one in found if one.stored.sites < whole.stored.sites]
        is_their_sum = len(shorter) >= 8 and 2 * whole.stored.sites == total
        parts = map(shelf.get, evenly_spaced(shorter, _MOST_PARTS))
        if is_their_sum or (len(shorter) > 1 and joins_several(shelf.get(whole), parts)):
            spare.append(whole)
    paths = dict.fromkeys(one.path for one in spare)
    if paths:
        log.info(f"left out, as the other loci joined together: {listing(list(paths))}")
    return [one for one in found if one.path not in paths]


def _digest(matrix: Matrix) -> bytes:
    """Equal for the same sequences in any format and order, with or without empty ones."""
    rows = (row.tobytes().translate(bytes.maketrans(b"?.~", b"---")) for row in matrix.letters)
    return hashlib.sha1(b"\n".join(sorted(row for row in rows if row.strip(b"-")))).digest()


def _pairs(group: FileGroup, rival: FileGroup, files: Files) -> list[tuple[Found, Found]]:
    return [(files[group.paths[n]], files[rival.paths[n]]) for n in group.shared_with(rival)]


def _clash(files: Files, shelf: Shelf) -> list[FileGroup]:
    """Groups of files that hold the same loci; none if every locus stands once."""

    def has_the_same_loci(group: FileGroup, rival: FileGroup) -> bool:
        pairs = evenly_spaced(_pairs(group, rival, files), _MOST_PAIRS)
        return 2 * sum(are_one_locus(*map(shelf.get, pair)) for pair in pairs) > len(pairs)

    for group, *rivals in rival_groups(list(files)):
        if same := [rival for rival in rivals[:_MOST_RIVALS] if has_the_same_loci(group, rival)]:
            return disjoint([group, *same])
    return []


def _preferred(groups: list[FileGroup], files: Files, shelf: Shelf) -> FileGroup | None:
    """The only group that is aligned, or the only one that is trimmed. Copies count as one."""

    def is_copy(group: FileGroup, rival: FileGroup) -> bool:
        digests = (
            {_digest(shelf.get(one)) for one in pair} for pair in _pairs(group, rival, files)
        )
        return bool(group.shared_with(rival)) and all(len(pair) == 1 for pair in digests)

    left: list[FileGroup] = []
    for group in sorted(groups, key=lambda group: -len(group.paths)):
        is_aligned = 2 * sum(bool(files[p].fault) for p in group.paths.values()) <= len(group.paths)
        if is_aligned and not any(is_copy(earlier, group) for earlier in left):
            left.append(group)
    marks = [len(_TRIMMED.findall(group.pattern)) for group in left]
    left = [
        group for group, count in zip(left, marks, strict=True) if count == min(marks) + 1
    ] or left
    # A few trimmed files beside many others are a trial, and not the study.
    is_whole = len(left) == 1 and 2 * len(left[0].paths) >= max(len(g.paths) for g in groups)
    return left[0] if is_whole and max(marks) <= min(marks) + 1 else None


def _table(groups: list[FileGroup], files: Files) -> str:
    folders = {os.path.dirname(path) for path in files if os.path.isfile(path)}
    beside = [*files, *(os.path.join(f, name) for f in folders for name in os.listdir(f or "."))]
    lines = []
    for group in groups:
        loci = [files[path] for path in group.paths.values()]
        sites = np.median([locus.stored.sites for locus in loci])
        names = sorted({locus.file for locus in loci}) if loci[0].title else group.globs(beside)
        shown = shlex.join(names[:8]) + " ..." * (len(names) > 8)
        lines.append(
            f"  {counted(len(loci), 'locus', 'loci')} of about {sites:,.0f} sites: {shown}"
        )
    return "\n".join(lines)


def _one_version_of_each(found: list[Found], shelf: Shelf) -> list[Found]:
    files = {one.path: one for one in found}
    while len(groups := _clash(files, shelf)) > 1:
        table = _table(groups, files)
        sources = [{files[path].source for path in group.paths.values()} for group in groups]
        if not set.intersection(*sources):
            log.warning(
                "these seem to be alignments of the same loci. Each counts, since you named it, "
                f"and that inflates support:\n{table}"
            )
            break
        if (chosen := _preferred(groups, files, shelf)) is None:
            is_packed = not os.path.exists(files[next(iter(groups[0].paths.values()))].file)
            raise InputError(
                "several kinds of file seem to hold the same loci, and counting a locus twice "
                f"would inflate support. {'Unpack the archive, and give' if is_packed else 'Give'} "
                f"one:\n{table}\nIf they are different loci, give each kind in quotes of its own"
            )
        others = [group for group in groups if group is not chosen]
        log.info(
            f"of several versions of the same loci, read\n{_table([chosen], files)}\n"
            f"and left out\n{_table(others, files)}"
        )
        if lacking := sorted({n for group in others for n in group.paths} - chosen.paths.keys()):
            log.warning(f"found only a version that was left out for {listing(lacking)}")
        spare = {path for group in others for path in group.paths.values()}
        files = {path: one for path, one in files.items() if path not in spare}
    return list(files.values())


def named_loci(found: list[Found]) -> dict[str, Found]:
    """By their titles, or else by their files."""
    files = list(dict.fromkeys(one.file for one in found))
    stems = dict(zip(files, distinct_locus_names(files), strict=True))
    uses = Counter(one.title or stems[one.file] for one in found)
    named: dict[str, Found] = {}
    for position, one in enumerate(found, 1):
        name = one.title or stems[one.file]
        if one.title and uses[name] > 1 and len(files) > 1:
            name = f"{stems[one.file]}:{name}"
        named[f"{name}:{position}" if name in named else name] = one
    return named


def _side_by_side(parts: list[Matrix]) -> Matrix:
    names = list(dict.fromkeys(name for part in parts for name in part.names))
    row_of = {name: row for row, name in enumerate(names)}
    blocks = [np.full((len(names), part.letters.shape[1]), ord("-"), np.uint8) for part in parts]
    for block, part in zip(blocks, parts, strict=True):
        block[[row_of[name] for name in part.names]] = part.letters
    return parts[0]._replace(names=names, letters=np.hstack(blocks))


def _with_whole_codons(found: list[Found], shelf: Shelf) -> list[Found]:
    """A gene's codon positions may each have a file, or a block of the matrix."""
    genes: dict[str, dict[str, Found]] = defaultdict(dict)
    for name, one in named_loci(found).items():
        genes[without_codon_position(name) or name][name] = one
    loci, joined = [], []
    for gene, parts in genes.items():
        sites = [part.stored.sites for part in parts.values()]
        if len(parts) > 1 and gene in parts:
            loci.append(parts[gene])
        elif len(parts) > 1 and max(sites) - min(sites) <= 1:
            first = next(iter(parts.values()))
            matrix = _side_by_side([shelf.get(part) for part in parts.values()])
            fault = max(part.fault for part in parts.values())
            loci.append(
                shelf.add(matrix._replace(title=gene, fault=fault), first.file, first.source)
            )
        else:
            loci += parts.values()
            continue
        joined.append(gene)
    if joined:
        log.info(f"the codon positions of a gene count as one locus: {listing(joined)}")
    return loci


def without_copies(found: list[Found], shelf: Shelf) -> list[Found]:
    """Whatever their names."""
    sizes = Counter(one.stored.sites for one in found)
    first: dict[bytes, Found] = {}
    kept, copies = [], []
    for one in found:
        is_unique = sizes[one.stored.sites] == 1
        original = one if is_unique else first.setdefault(_digest(shelf.get(one)), one)
        if original is one or original.file == one.file:
            kept.append(one)
        else:
            copies.append(f"{one.place} (as {original.place})")
    if copies:
        log.warning(f"left out, as copies of other loci: {listing(copies, 3)}")
    return kept


def each_locus_once(found: list[Found], shelf: Shelf) -> list[Found]:
    if len({one.file for one in found}) == 1:
        return _with_whole_codons(found, shelf)
    uses = Counter(one.path for one in found)
    found = [
        one if uses[one.path] == 1 else one._replace(title=f"{one.title}:{position}")
        for position, one in enumerate(found, 1)
    ]
    return _one_version_of_each(_with_whole_codons(_without_matrices(found, shelf), shelf), shelf)
