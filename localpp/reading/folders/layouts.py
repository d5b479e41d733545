"""Kinds of file: paths that share a pattern, in which the locus is the part that varies."""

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
_MOST_WORDS, _MOST_KINDS = 6, 50


class Kind(NamedTuple):
    pattern: str
    paths: dict[str, str]  # by locus

    def shared_with(self, other: "Kind") -> list[str]:
        """The loci for which each has a file of its own."""
        return [locus for locus, path in other.paths.items() if self.paths.get(locus, path) != path]

    def differs_only_in_counters(self, other: "Kind") -> bool:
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


def kind_of(paths: Sequence[str]) -> Kind:
    """All that the paths do not share, and at least one letter, is taken for the locus."""
    if len(paths) == 1:
        return Kind(paths[0], {paths[0]: paths[0]})
    start = _common_start([path[:-1] for path in paths])
    end = _common_start([path[len(start) + 1 :][::-1] for path in paths])[::-1]
    return Kind(
        start + _LOCUS + end, {path[len(start) :].removesuffix(end): path for path in paths}
    )


def _readings(parts: list[str], in_every_path: set[str]) -> Iterator[tuple[str, str]]:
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


def _kinds(paths: Sequence[str]) -> list[Kind]:
    """Those with numbered loci first, and the larger before the smaller."""
    split = [_BETWEEN_WORDS.split(path) for path in paths]
    counts = Counter(word for parts in split for word in set(parts[::2]))
    in_every_path = {word for word, count in counts.items() if count == len(paths)}
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for path, parts in zip(paths, split, strict=True):
        for locus, pattern in _readings(parts, in_every_path):
            found[pattern][locus] = path

    def likelihood(kind: Kind) -> tuple[bool, int]:
        is_numbered = len(kind.paths) > 1 and all(re.search(r"\d", name) for name in kind.paths)
        return is_numbered, len(kind.paths)

    return sorted(map(Kind._make, found.items()), key=likelihood, reverse=True)


def rival_kinds(paths: Sequence[str]) -> Iterator[list[Kind]]:
    """Each kind of several files, followed by the other kinds that have some of its loci."""
    kinds = _kinds(paths)
    seen: set[str] = set()
    holders = defaultdict(list)
    for kind in kinds:
        for locus in kind.paths:
            holders[locus].append(kind)
    for kind in [kind for kind in kinds if len(kind.paths) > 1][:_MOST_KINDS]:
        if kind.pattern in seen:
            continue
        others = {other.pattern: other for locus in kind.paths for other in holders[locus]}
        rivals = []
        explained: set[str] = set()
        for other in sorted(others.values(), key=lambda other: -len(other.paths)):
            # A small kind may be only another way to read part of a larger one.
            paths_of_shared = {other.paths[locus] for locus in kind.shared_with(other)}
            if paths_of_shared - explained:
                rivals.append(other)
                explained |= paths_of_shared
        if rivals:
            seen.update(others)
            yield [kind, *rivals]


def disjoint(kinds: list[Kind]) -> list[Kind]:
    """`*.tre` also fits `a_pruned.tre`. Such a file goes to the kind that says more of its name."""
    owner: dict[str, str] = {}
    for kind in sorted(kinds, key=lambda kind: len(kind.pattern)):
        owner |= dict.fromkeys(kind.paths.values(), kind.pattern)
    own = (
        Kind(pattern, {locus: path for locus, path in paths.items() if owner[path] == pattern})
        for pattern, paths in kinds
    )
    return [kind for kind in own if kind.paths]
