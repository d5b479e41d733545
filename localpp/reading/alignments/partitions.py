"""From a RAxML partition file, or NEXUS charsets, to loci that hold each site once."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, listing, log
from localpp.reading.alignments.names import without_codon_position
from localpp.reading.alignments.nexus import without_comments
from localpp.reading.text import Text
from localpp.reading.trees.newick import clean_name

_WORD = r"""'(?:[^']|'')*'|"[^"]*"|[^\s,]+"""
_RANGE = re.compile(r"(\d+)(?:-(\d+|\.))?(?:[\\/](\d+))?")
_CHARSET = re.compile(r"(?is)\bcharset\s+\*?\s*([^=;]+?)\s*=([^;]*)")
_OF_LOCI = re.compile(
    r"(?is)\b(?:char)?partition\s+\*?\s*(?:by_?)?(?:loci|locus|genes?)\s*=([^;]*)"
)
_RAXML_LINE = re.compile(r"(?:.*[,;\t])?\s*([^,;=]+?)\s*=\s*(\d[-\d\s,.\\/]*)")
_MANY = 4  # a set that holds this many loci is no locus itself


class Part(NamedTuple):
    name: str
    ranges: list[range]  # of sites, counted from 0

    @property
    def sites(self) -> Array:
        return np.unique(np.concatenate([np.arange(r.start, r.stop, r.step) for r in self.ranges]))

    @property
    def span(self) -> tuple[int, int]:
        return min(r[0] for r in self.ranges), max(r[-1] for r in self.ranges)


def _ranges(text: str, known: dict[str, Part], sites: int | None, place: str) -> list[range]:
    ranges = []
    for word in re.findall(_WORD, re.sub(r"(?<=[\d.])\s*([-\\/])\s*(?=[\d.])", r"\1", text)):
        if found := _RANGE.fullmatch(word):
            if found[2] == "." and sites is None:
                raise InputError(f"{place}: {word} runs to the end of a matrix that was not given")
            first, step = int(found[1]), int(found[3] or 1)
            last = (sites or 0) if found[2] == "." else int(found[2] or first)
            if not 1 <= first <= last or not step:
                raise InputError(f"{place}: {word} is no range of sites, which count up from 1")
            if sites is not None and last > sites:
                raise InputError(f"{place}: {word} goes beyond the matrix's {sites:,} sites")
            ranges.append(range(first - 1, last, step))
        elif part := known.get(clean_name(word).casefold()):
            ranges += part.ranges
        else:
            raise InputError(f"{place}: {word[:40]!r} is neither a range nor an earlier charset")
    return ranges


def _charsets(commands: str, sites: int | None, file: str) -> list[Part]:
    known: dict[str, Part] = {}
    parts, matrices = [], set()
    for spelling, text in _CHARSET.findall(commands):
        name = clean_name(spelling)
        matrix, _, text = text.rpartition(":")  # IQ-TREE's may name a file, and a type of data
        matrices.add(matrix.strip())
        if len(matrices) > 1 or (matrix and text.strip(" *") == ""):
            raise InputError(
                f"{file}: its charsets name files of their own; give those as the alignments"
            )
        text = re.sub(r"^\s*[A-Z]+\d*\s*,", "", text) if matrix else text
        if ranges := _ranges(text, known, sites, f"{file}, charset {name}"):
            parts.append(Part(name, ranges))
            known[name.casefold()] = parts[-1]
    if scheme := _OF_LOCI.search(commands):  # the file says itself which sets are the loci
        words = re.findall(_WORD, scheme[1].replace(":", " "))
        named = {clean_name(word).casefold() for word in words}
        return [part for part in parts if part.name.casefold() in named] or parts
    return parts


def _raxml_parts(content: str, sites: int | None, file: str) -> Iterator[Part]:
    for number, line in enumerate(content.splitlines(), 1):
        if line := re.sub(r"(?:^|\s)#.*", "", line.replace('"', "")).strip(" \t,;"):
            place = f"{file}, line {number}"
            if not (found := _RAXML_LINE.fullmatch(line)):
                raise InputError(f"{place}: expected 'DNA, name = 1-300', but found {line[:60]!r}")
            yield Part(clean_name(found[1]), _ranges(found[2], {}, sites, place))


def is_partition_file(text: Text) -> bool:
    return bool(re.search(rb"(?im)^(?:\s*charset\s[^=;]+|[^=\n]+)=\s*\d+\s*-\s*\d", text.utf8))


def parse_partitions(text: Text, sites: int | None) -> list[Part]:
    """As the file lists them. `sites` is the size of the matrix, if that is known."""
    if re.search(rb"(?i)#nexus|\bcharset\s", text.utf8):
        parts = _charsets(without_comments(text.utf8).decode(errors="replace"), sites, text.file)
    else:
        parts = list(_raxml_parts(text.utf8.decode(errors="replace"), sites, text.file))
    if not parts:
        raise InputError(f"{text.file}: it holds no partition and no charset")
    return parts


def _in_frames(parts: list[Part]) -> list[list[Part]]:
    """Grouped so that each group's sets start and end within one codon of each other."""
    groups: list[list[Part]] = []
    for part in sorted(parts, key=lambda part: part.span):
        for group in groups[-_MANY:]:
            if np.abs(np.subtract(group[0].span, part.span)).max() <= 2:
                group.append(part)
                break
        else:
            groups.append([part])
    return groups


def _with_whole_codons(parts: list[Part], file: str) -> list[Part]:
    """Only a set that is named after its gene stays whole: others may pool several genes."""
    order = {part.name: position for position, part in enumerate(parts)}
    whole, pieces = [], []
    for part in parts:
        if all(r.step != 3 for r in part.ranges):
            whole.append((order[part.name], part))
        elif without_codon_position(part.name) not in ("", part.name):
            pieces.append(part)
        else:
            pieces += [Part(part.name, [r]) for r in part.ranges]
    groups = _in_frames(pieces)
    genes_in = Counter(name for group in groups for name in {part.name for part in group})
    for group in groups:
        stems = [without_codon_position(part.name) for part in group]
        name = os.path.commonprefix(stems).rstrip("_.- ")  # noqa: RUF071 - letter by letter
        gene = Part(name, [r for part in group for r in part.ranges])
        if not name or name.lower().startswith("subset") or genes_in[group[0].name] > 1:
            gene = gene._replace(name="sites_{}-{}".format(*(site + 1 for site in gene.span)))
        whole.append((min(order[part.name] for part in group), gene))
    if genes_in:
        log.info(f"{file}: {counted(len(genes_in), 'set')} of codon positions were joined by gene")
    return [part for _, part in sorted(whole, key=lambda entry: entry[0])]


def _without_nested(parts: list[Part]) -> tuple[list[Part], Array]:
    """Also gives the number of loci that hold each site.

    From the smallest up, a set either takes its sites over, or only joins loci that have them.
    """
    sizes = np.array([len(part.sites) for part in parts])
    owner = np.full(max(part.span[1] for part in parts) + 1, -1, np.int32)
    for index in np.argsort(sizes, kind="stable").tolist():
        name, sites = parts[index].name, parts[index].sites
        others, shared = np.unique(owner[sites][owner[sites] >= 0], return_counts=True)
        inside = others[shared == sizes[others]]
        are_its_pieces = all(re.match(rf"{re.escape(name)}[\W_]", parts[i].name) for i in inside)
        is_filled = 2 * shared.sum() > len(sites)
        joins = len(inside) >= (2 if is_filled else _MANY) and not are_its_pieces
        repeats = shared.sum() == len(sites) and (len(inside) <= 1 or not are_its_pieces)
        if not joins and not repeats:
            owner[sites] = index
    owned = np.bincount(owner[owner >= 0], minlength=len(parts))
    kept = [part for part, has in zip(parts, 2 * owned > sizes, strict=True) if has]
    holders = np.zeros(len(owner), np.int16)
    for part in kept:
        holders[part.sites] += 1
    return kept, holders


def loci_among(parts: list[Part], sites: int | None, file: str) -> list[Part]:
    """Each locus once, in the file's order: not its codon positions, nor a set that joins loci."""
    whole = _with_whole_codons(parts, file)
    loci, holders = _without_nested(whole)
    kept = {locus.name for locus in loci}
    if spare := [part.name for part in whole if part.name not in kept]:
        log.info(f"{file}: left out, as sites that other sets hold: {listing(spare)}")
    if overlapping := [locus.name for locus in loci if holders[locus.sites].max() > 1]:
        twice = counted(int((holders > 1).sum()), "site")
        log.warning(f"{file}: {twice} stand in more than one of the loci {listing(overlapping)}")
    if unused := (sites or len(holders)) - int((holders > 0).sum()):
        log.warning(f"{file}: no locus holds {counted(unused, 'site')} of the matrix")
    return loci
