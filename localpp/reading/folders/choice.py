"""Making sure that no locus of a folder counts twice. In doubt, the folder is refused."""

import os
import shlex
from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations, islice

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.parallel import silenced
from localpp.reading.folders.file_groups import FileGroup, disjoint, group_of, rival_groups
from localpp.reading.folders.not_genes import TreeFile, without_copies
from localpp.reading.folders.same_locus import (
    MOST_PAIRS,
    TreeProfile,
    are_alike,
    evenly_spaced,
    is_near_copy,
)

Files = Mapping[str, TreeFile]
_MOST_SHOWN, _MOST_JOINED_FILES, _MOST_GROUPINGS = 12, 10, 4


def _pairs(
    group: FileGroup, rivals: list[FileGroup], files: Files
) -> list[tuple[TreeProfile, TreeProfile]]:
    """A tree of each locus, with one from a rival. The rivals take turns."""
    paths = []
    for turn, (locus, path) in enumerate(evenly_spaced([*group.paths.items()], 20 * MOST_PAIRS)):
        if others := [rival.paths[locus] for rival in rivals if locus in rival.paths]:
            paths.append((path, others[turn % len(others)]))
    chosen = evenly_spaced(paths, MOST_PAIRS)
    return [
        (TreeProfile(files[one].trees), TreeProfile(files[other].trees)) for one, other in chosen
    ]


def _copies_some(group: FileGroup, rival: FileGroup, files: Files) -> bool:
    shared = group.shared_with(rival)
    paths = evenly_spaced([path for locus, path in group.paths.items() if locus not in shared], 8)
    others = [TreeProfile(files[path].trees) for path in paths]
    return any(is_near_copy(*pair, others) for pair in _pairs(group, [rival], files))


def _of_the_same_loci(group: FileGroup, rivals: list[FileGroup], files: Files) -> list[FileGroup]:
    """Names such as input and output settle it. Numbers may be chance, so the trees must."""
    certain: list[FileGroup] = []
    numbered: list[FileGroup] = []
    few = []
    for rival in rivals:
        shared = group.shared_with(rival)
        is_counted = group.differs_only_in_counters(rival) or all(map(str.isdecimal, shared))
        if len(shared) == 1 or (is_counted and len(shared) < min(4, len(group.paths) / 2)):
            few.append(rival)
        else:
            (numbered if is_counted else certain).append(rival)
    if numbered and not certain:
        pairs = _pairs(group, numbered, files)
        # A few loci in many numbered groups are the same grid, read the other way round.
        alike_if_unclear = len(pairs) >= 4 or len(numbered) < len(pairs)
        certain = numbered if are_alike(pairs, alike_if_unclear) else []
    elif certain:
        certain += numbered
    return certain + [rival for rival in few[:MOST_PAIRS] if _copies_some(group, rival, files)]


def _joined_twice(files: Files) -> list[FileGroup]:
    """A file of many genes that is alike, line by line, to another or to the files of one each."""
    by_count = defaultdict(list)
    for file in files.values():
        by_count[len(file.trees)].append(file)
    single = [file.name for file in by_count.pop(1, [])]
    for count, joined in by_count.items():
        if count < 4 or len(joined) > _MOST_JOINED_FILES:
            continue
        lines = evenly_spaced(range(count), MOST_PAIRS)
        has_partner = len(joined) > 1 or count == len(single)
        lists = [
            (group_of([file.name]), [TreeProfile(file.trees, line) for line in lines])
            for file in (joined if has_partner else [])
        ]
        for order in (single, sorted(single)) if count == len(single) else ():  # ours, the shell's
            lists.append(
                (group_of(single), [TreeProfile(files[order[line]].trees) for line in lines])
            )
        for (one, own), (other, theirs) in combinations(lists, 2):
            if one != other and are_alike([*zip(own, theirs, strict=True)], if_unclear=False):
                return [one, other]
    return []


def _overlapping_groups(files: Files) -> list[FileGroup]:
    """Groups of files that hold the same loci; none if every locus stands once."""
    overlaps = (
        [group, *same]
        for group, *rivals in rival_groups(list(files))
        if (same := _of_the_same_loci(group, rivals, files))
    )

    def gap(groups: list[FileGroup]) -> float:
        """A grid of names can be read both ways. The loci are where the trees are nearest."""
        pairs = _pairs(groups[0], groups[1:], files)
        return sum(one.distance(other) for one, other in pairs) / len(pairs)

    return disjoint(min(islice(overlaps, _MOST_GROUPINGS), key=gap, default=[]))


def _table(groups: list[FileGroup], files: Files) -> str:
    lines, neighbours = [], _with_neighbours(files)
    for group in groups[:_MOST_SHOWN]:
        trees = sum(len(files[path].trees) for path in group.paths.values())
        size = f"{counted(len(group.paths), 'file')}, {counted(trees, 'tree')}"
        lines.append(f"  {size}: -i {shlex.join(group.globs(neighbours))}")
    more = len(groups) - len(lines)
    return "\n".join([*lines, *([f"  and {counted(more, 'more kind')}"] if more else [])])


def _with_neighbours(files: Files) -> list[str]:
    """With the other files of their folders, which a glob might match too."""
    folders = {os.path.dirname(path) for path in files if os.path.isfile(path)}
    others = (
        os.path.join(folder, name) for folder in folders for name in os.listdir(folder or ".")
    )
    return [*files, *others]


def _refusal(groups: list[FileGroup], files: Files) -> InputError:
    is_packed = not os.path.exists(next(iter(groups[0].paths.values())))
    return InputError(
        "several kinds of file seem to hold trees of the same loci, and counting a locus twice "
        f"would inflate support. {'Unpack the archive, and choose' if is_packed else 'Choose'} "
        f"one:\n{_table(groups, files)}\nIf they are different loci, give them all after one -i"
    )


def _preferred(groups: list[FileGroup], files: Files) -> FileGroup | None:
    """The only group with one tree a locus, once mere copies without supports are set aside."""
    single = [g for g in groups if all(len(files[path].trees) == 1 for path in g.paths.values())]
    paths = dict.fromkeys(path for group in single for path in group.paths.values())
    with silenced():  # the choice is reported as a whole
        kept = {file.name for file in without_copies([files[path] for path in paths])}
    left = [group for group in single if not kept.isdisjoint(group.paths.values())]
    return left[0] if len(left) == 1 < len(groups) else None


def _report(chosen: FileGroup, groups: list[FileGroup], files: Files) -> None:
    others = [group for group in groups if group is not chosen]
    log.info(f"left out, as more trees of the same loci:\n{_table(others, files)}")
    if lacking := sorted(
        {locus for group in others for locus in group.paths} - chosen.paths.keys()
    ):
        log.warning(f"found replicates or a copy, but no result, for {listing(lacking)}")


def each_locus_once(found: list[TreeFile], may_refuse: bool) -> list[TreeFile]:
    """Without the further trees of a locus. If it is unclear which those are, it says so."""
    files = {file.name: file for file in found}
    while groups := _overlapping_groups(files):
        if (chosen := _preferred(groups, files)) is None:
            break
        _report(chosen, groups, files)
        spare = {path for group in groups for path in group.paths.values()} - {
            *chosen.paths.values()
        }
        files = {name: file for name, file in files.items() if name not in spare}
    if not groups:
        files = {file.name: file for file in without_copies(list(files.values()))}
        groups = _joined_twice(files)
    if groups and may_refuse:
        raise _refusal(groups, files)
    _warn(groups, files)
    return list(files.values())


def warn_about_named(found: list[TreeFile]) -> None:
    """Files that the user named are all read."""
    files = {file.name: file for file in found}
    _warn(_overlapping_groups(files) or _joined_twice(files), files)


def _warn(groups: list[FileGroup], files: Files) -> None:
    if groups:
        log.warning(
            "these kinds of file seem to hold trees of the same loci. Each tree counts as a gene, "
            f"since you named it; that inflates support unless -w says so:\n{_table(groups, files)}"
        )
