"""Groups of files: paths that share a pattern, in which the locus is the part that varies."""

import glob
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

# Words are parted by punctuation, and where a word follows a number, as in gene1best.
_BETWEEN_WORDS = re.compile(r"([^\w]|_|(?<=\d)(?=[a-z]{3}))")
_LOCUS = "\0"
# What tells batches, chromosomes or runs apart: a number or a lone letter.
_COUNTER = re.compile(r"\d+|(?<![A-Z])[A-Z](?![A-Za-z])|(?<![A-Za-z])[a-z](?![A-Za-z])")
_MOST_WORDS, _MOST_GROUPS = 6, 50


class FileGroup(NamedTuple):
    pattern: str
    paths: dict[str, str]  # by locus

    def shared_with(self, other: "FileGroup") -> list[str]:
        """The loci for which each has a file of its own."""
        return [locus for locus, path in other.paths.items() if self.paths.get(locus, path) != path]

    def differs_only_in_counters(self, other: "FileGroup") -> bool:
        return _COUNTER.sub("#", self.pattern) == _COUNTER.sub("#", other.pattern)

    def globs(self, among: Sequence[str]) -> list[str]:
        """One glob that matches its paths and no other, or else the paths themselves."""
        first, last = ("".join(sorted({locus[end] for locus in self.paths})) for end in (0, -1))
        ending = "[0-9]" if last.isdecimal() else f"[{last}]"
        for wildcard in ("*", f"*{ending}", f"[{first}]*", f"[{first}]*{ending}"):
            text = glob.escape(self.pattern).replace(_LOCUS, wildcard)
            depth = len(PurePath(text).parts)
            matched = {
                p for p in among if len(PurePath(p).parts) == depth and PurePath(p).match(text)
            }
            if matched == set(self.paths.values()):
                return [text]
        return list(self.paths.values())


def _common_start(texts: list[str]) -> str:
    return os.path.commonprefix(texts)  # noqa: RUF071 - letter by letter is what is meant


def group_of(paths: Sequence[str]) -> FileGroup:
    """All that the paths do not share, and at least one letter, is taken for the locus."""
    if len(paths) == 1:
        return FileGroup(paths[0], {paths[0]: paths[0]})
    start = _common_start([path[:-1] for path in paths])
    end = _common_start([path[len(start) + 1 :][::-1] for path in paths])[::-1]
    return FileGroup(
        start + _LOCUS + end, {path[len(start) :].removesuffix(end): path for path in paths}
    )


def _possible_loci(parts: list[str], in_every_path: set[str]) -> Iterator[tuple[str, str]]:
    """Each run of words that may be the locus, with the pattern that is left around it."""
    varying = [i for i in range(0, len(parts), 2) if parts[i] and parts[i] not in in_every_path]
    for position, first in enumerate(varying):
        for last in varying[position : position + _MOST_WORDS]:
            locus = "".join(parts[first : last + 1])
            if "/" in locus or os.sep in locus:
                break
            pattern = "".join([*parts[:first], _LOCUS, *parts[last + 1 :]])
            yield locus, pattern
            if locus in pattern:  # as in gene1/gene1.tre
                yield locus, re.sub(rf"(?<![^\W_]){re.escape(locus)}(?![^\W_])", _LOCUS, pattern)


def _groups(paths: Sequence[str]) -> list[FileGroup]:
    """Those with numbered loci first, and the larger before the smaller."""
    split = [_BETWEEN_WORDS.split(path) for path in paths]
    counts = Counter(word for parts in split for word in set(parts[::2]))
    in_every_path = {word for word, count in counts.items() if count == len(paths)}
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for path, parts in zip(paths, split, strict=True):
        for locus, pattern in _possible_loci(parts, in_every_path):
            found[pattern][locus] = path

    def priority(group: FileGroup) -> tuple[bool, int]:
        is_numbered = len(group.paths) > 1 and all(re.search(r"\d", name) for name in group.paths)
        return is_numbered, len(group.paths)

    return sorted(map(FileGroup._make, found.items()), key=priority, reverse=True)


def rival_groups(paths: Sequence[str]) -> Iterator[list[FileGroup]]:
    """Each group of several files, followed by the other groups that have some of its loci."""
    groups = _groups(paths)
    seen: set[str] = set()
    holders = defaultdict(list)
    for group in groups:
        for locus in group.paths:
            holders[locus].append(group)
    for group in [group for group in groups if len(group.paths) > 1][:_MOST_GROUPS]:
        if group.pattern in seen:
            continue
        others = {other.pattern: other for locus in group.paths for other in holders[locus]}
        rivals = []
        explained: set[str] = set()
        for other in sorted(others.values(), key=lambda other: -len(other.paths)):
            # A small group may be only another way to read part of a larger one.
            paths_of_shared = {other.paths[locus] for locus in group.shared_with(other)}
            if paths_of_shared - explained:
                rivals.append(other)
                explained |= paths_of_shared
        if rivals:
            seen.update(others)
            yield [group, *rivals]


def disjoint(groups: list[FileGroup]) -> list[FileGroup]:
    """`*.tre` also fits `a_pruned.tre`. Such a file goes to the group with the longer pattern."""
    owner: dict[str, str] = {}
    for group in sorted(groups, key=lambda group: len(group.pattern)):
        owner |= dict.fromkeys(group.paths.values(), group.pattern)
    own = (
        FileGroup(pattern, {locus: path for locus, path in paths.items() if owner[path] == pattern})
        for pattern, paths in groups
    )
    return [group for group in own if group.paths]
