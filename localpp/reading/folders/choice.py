"""Making sure that no locus of a folder counts twice. In doubt, the folder is refused."""

import os
import shlex
from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations, islice

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.parallel import silenced
from localpp.reading.folders.layouts import Kind, disjoint, kind_of, rival_kinds
from localpp.reading.folders.not_genes import TreeFile, without_copies
from localpp.reading.folders.same_locus import (
    MOST_PAIRS,
    Likeness,
    are_alike,
    is_near_copy,
    spread_over,
)

Files = Mapping[str, TreeFile]
_MOST_SHOWN, _MOST_JOINED_FILES, _MOST_READINGS = 12, 10, 4


def _pairs(kind: Kind, rivals: list[Kind], files: Files) -> list[tuple[Likeness, Likeness]]:
    """A tree of each locus, with one from a rival. The rivals take turns."""
    paths = []
    for turn, (locus, path) in enumerate(spread_over([*kind.paths.items()], 20 * MOST_PAIRS)):
        if others := [rival.paths[locus] for rival in rivals if locus in rival.paths]:
            paths.append((path, others[turn % len(others)]))
    chosen = spread_over(paths, MOST_PAIRS)
    return [(Likeness(files[one].trees), Likeness(files[other].trees)) for one, other in chosen]


def _copies_some(kind: Kind, rival: Kind, files: Files) -> bool:
    shared = kind.shared_with(rival)
    paths = spread_over([path for locus, path in kind.paths.items() if locus not in shared], 8)
    others = [Likeness(files[path].trees) for path in paths]
    return any(is_near_copy(*pair, others) for pair in _pairs(kind, [rival], files))


def _of_the_same_loci(kind: Kind, rivals: list[Kind], files: Files) -> list[Kind]:
    """Names such as input and output settle it. Numbers may be chance, so the trees must."""
    certain: list[Kind] = []
    numbered: list[Kind] = []
    few = []
    for rival in rivals:
        shared = kind.shared_with(rival)
        is_counted = kind.differs_only_in_counters(rival) or all(map(str.isdecimal, shared))
        if len(shared) == 1 or (is_counted and len(shared) < min(4, len(kind.paths) / 2)):
            few.append(rival)
        else:
            (numbered if is_counted else certain).append(rival)
    if numbered and not certain:
        pairs = _pairs(kind, numbered, files)
        # A few loci in many numbered kinds are the same grid, read the other way round.
        is_doubt = len(pairs) >= 4 or len(numbered) < len(pairs)
        certain = numbered if are_alike(pairs, is_doubt) else []
    elif certain:
        certain += numbered
    return certain + [rival for rival in few[:MOST_PAIRS] if _copies_some(kind, rival, files)]


def _joined_twice(files: Files) -> list[Kind]:
    """A file of many genes that is alike, line by line, to another or to the files of one each."""
    by_count = defaultdict(list)
    for file in files.values():
        by_count[len(file.trees)].append(file)
    single = [file.name for file in by_count.pop(1, [])]
    for count, joined in by_count.items():
        if count < 4 or len(joined) > _MOST_JOINED_FILES:
            continue
        lines = spread_over(range(count), MOST_PAIRS)
        has_partner = len(joined) > 1 or count == len(single)
        lists = [
            (kind_of([file.name]), [Likeness(file.trees, line) for line in lines])
            for file in (joined if has_partner else [])
        ]
        for order in (single, sorted(single)) if count == len(single) else ():  # ours, the shell's
            lists.append((kind_of(single), [Likeness(files[order[line]].trees) for line in lines]))
        for (one, own), (other, theirs) in combinations(lists, 2):
            if one != other and are_alike([*zip(own, theirs, strict=True)], in_doubt=False):
                return [one, other]
    return []


def _clash(files: Files) -> list[Kind]:
    """Kinds of file that hold the same loci; none if every locus stands once."""
    clashes = (
        [kind, *same]
        for kind, *rivals in rival_kinds(list(files))
        if (same := _of_the_same_loci(kind, rivals, files))
    )

    def gap(kinds: list[Kind]) -> float:
        """A grid of names can be read both ways. The loci are where the trees are nearest."""
        pairs = _pairs(kinds[0], kinds[1:], files)
        return sum(one.distance(other) for one, other in pairs) / len(pairs)

    return disjoint(min(islice(clashes, _MOST_READINGS), key=gap, default=[]))


def _table(kinds: list[Kind], files: Files) -> str:
    lines, neighbours = [], _beside(files)
    for kind in kinds[:_MOST_SHOWN]:
        trees = sum(len(files[path].trees) for path in kind.paths.values())
        size = f"{counted(len(kind.paths), 'file')}, {counted(trees, 'tree')}"
        lines.append(f"  {size}: -i {shlex.join(kind.globs(neighbours))}")
    more = len(kinds) - len(lines)
    return "\n".join([*lines, *([f"  and {counted(more, 'more kind')}"] if more else [])])


def _beside(files: Files) -> list[str]:
    """With the other files of their folders, which a glob might match too."""
    folders = {os.path.dirname(path) for path in files if os.path.isfile(path)}
    others = (
        os.path.join(folder, name) for folder in folders for name in os.listdir(folder or ".")
    )
    return [*files, *others]


def _refusal(kinds: list[Kind], files: Files) -> InputError:
    is_packed = not os.path.exists(next(iter(kinds[0].paths.values())))
    return InputError(
        "several kinds of file seem to hold trees of the same loci, and counting a locus twice "
        f"would inflate support. {'Unpack the archive, and choose' if is_packed else 'Choose'} "
        f"one:\n{_table(kinds, files)}\nIf they are different loci, give them all after one -i"
    )


def _preferred(kinds: list[Kind], files: Files) -> Kind | None:
    """The only kind with one tree a locus, once mere copies without supports are set aside."""
    single = [k for k in kinds if all(len(files[path].trees) == 1 for path in k.paths.values())]
    paths = dict.fromkeys(path for kind in single for path in kind.paths.values())
    with silenced():  # the choice is reported as a whole
        kept = {file.name for file in without_copies([files[path] for path in paths])}
    left = [kind for kind in single if not kept.isdisjoint(kind.paths.values())]
    return left[0] if len(left) == 1 < len(kinds) else None


def _report(chosen: Kind, kinds: list[Kind], files: Files) -> None:
    others = [kind for kind in kinds if kind is not chosen]
    log.info(f"left out, as more trees of the same loci:\n{_table(others, files)}")
    if lacking := sorted({locus for kind in others for locus in kind.paths} - chosen.paths.keys()):
        log.warning(f"found replicates or a copy, but no result, for {listing(lacking)}")


def each_locus_once(found: list[TreeFile], may_refuse: bool) -> list[TreeFile]:
    """Without the further trees of a locus. If it is unclear which those are, it says so."""
    files = {file.name: file for file in found}
    while kinds := _clash(files):
        if (chosen := _preferred(kinds, files)) is None:
            break
        _report(chosen, kinds, files)
        spare = {path for kind in kinds for path in kind.paths.values()} - {*chosen.paths.values()}
        files = {name: file for name, file in files.items() if name not in spare}
    if not kinds:
        files = {file.name: file for file in without_copies(list(files.values()))}
        kinds = _joined_twice(files)
    if kinds and may_refuse:
        raise _refusal(kinds, files)
    _warn(kinds, files)
    return list(files.values())


def warn_about_named(found: list[TreeFile]) -> None:
    """Files that the user named are all read."""
    files = {file.name: file for file in found}
    _warn(_clash(files) or _joined_twice(files), files)


def _warn(kinds: list[Kind], files: Files) -> None:
    if kinds:
        log.warning(
            "these kinds of file seem to hold trees of the same loci. Each tree counts as a gene, "
            f"since you named it; that inflates support unless -w says so:\n{_table(kinds, files)}"
        )
