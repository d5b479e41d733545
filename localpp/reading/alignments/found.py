"""Every alignment of a source, before any is chosen."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from localpp.base import limits
from localpp.base.errors import InputError, counted, listing, log
from localpp.base.parallel import progress
from localpp.reading.alignments.formats import parse_alignments
from localpp.reading.alignments.letters import dots_repeat_the_first_row, evident_alphabet
from localpp.reading.alignments.names import words_in_a_name
from localpp.reading.alignments.partitions import loci_among, parse_partitions
from localpp.reading.alignments.rows import Matrix
from localpp.reading.alignments.store import Store, Stored
from localpp.reading.text import (
    Text,
    expanded,
    folder_files,
    named_stream,
    natural_order,
    read_texts,
    stream_texts,
)
from localpp.sequences.alphabets import Alphabet

File = str | os.PathLike[str] | IO[Any]
_PIECE_BYTES = 1 << 22
# Copies without duplicate sequences, and large files that are of no use here.
_PASSED_OVER = re.compile(
    r"\.(?:reduced|reduced\.phy|uniqueseq\.phy|ckp\.gz|model\.gz|mldist|ufboot|boottrees|rba|resume)$"
)


class Found(NamedTuple):
    """One alignment, whose letters are in a `Store`."""

    file: str
    title: str  # empty if it is the whole of its file
    source: int  # which of the folders, archives or globs held it; named files share the 0
    stored: Stored
    alphabet: Alphabet | None  # None if the letters leave it open
    words: int  # of a header, that its names need
    has_descriptions: bool
    charsets: str
    fault: str

    @property
    def path(self) -> str:
        return f"{self.file}/{self.title}" if self.title else self.file

    @property
    def place(self) -> str:
        return f"{self.file}, locus {self.title}" if self.title else self.file


class Shelf:
    """Keeps matrices, and hands them back."""

    def __init__(self) -> None:
        self._store = Store()

    def add(self, matrix: Matrix, file: str, source: int) -> Found:
        stored = self._store.add(matrix.names, matrix.letters)
        alphabet, words = evident_alphabet(matrix.letters), words_in_a_name(matrix)
        _, _, title, charsets, has_descriptions, fault = matrix
        return Found(
            file, title, source, stored, alphabet, words, has_descriptions, charsets, fault
        )

    def get(self, found: Found) -> Matrix:
        return Matrix(*self._store.get(found.stored), has_descriptions=found.has_descriptions)


def _in_pieces(path: str) -> Iterator[Text]:
    """ipyrad's file may be larger than memory, so it is read some whole loci at a time."""
    with open(path, "rb") as file:
        while lines := file.readlines(_PIECE_BYTES):
            while not lines[-1].startswith(b"//") and (line := file.readline()):
                lines.append(line)
            yield from read_texts(named_stream(b"".join(lines), path))


def _texts_at(path: str) -> Iterator[Text]:
    if os.path.isdir(path):
        for file in filter(_is_wanted, map(str, folder_files(Path(path)))):
            yield from (text._replace(is_member=True) for text in _texts_at(file))
    elif path.endswith(".loci") and os.path.isfile(path) and os.path.getsize(path) > _PIECE_BYTES:
        yield from _in_pieces(path)
    else:
        yield from stream_texts(path, _is_wanted)


def _is_wanted(path: str) -> bool:
    return not _PASSED_OVER.search(path)


def _texts(sources: Iterable[File]) -> Iterator[tuple[int, Text]]:
    seen: set[str] = set()
    for number, source in enumerate(sources, 1):
        if not isinstance(source, str | os.PathLike):
            if not hasattr(source, "read"):
                raise TypeError(f"cannot read alignments from {type(source).__name__}")
            for text in read_texts(source):
                is_taken = text.file in seen
                seen.add(text.file)
                yield number, text._replace(file=f"{text.file} {number}") if is_taken else text
            continue
        paths = expanded(os.fspath(source))
        for path in filter(_is_wanted, paths) if len(paths) > 1 else paths:
            files = set()
            for text in _texts_at(path):
                if text.file not in seen:  # it may be named twice, or beside its folder
                    files.add(text.file)
                    is_member = text.is_member or len(paths) > 1
                    yield number * is_member, text._replace(is_member=is_member)
            seen |= files


def find_alignments(
    sources: Iterable[File], shelf: Shelf, on_other: Callable[[Text], None]
) -> list[Found]:
    """In natural order within each source. `on_other` is given each text that is no alignment."""
    found: list[Found] = []
    with_dots: dict[str, None] = {}
    rank: dict[object, int] = {}
    with progress() as show:
        for source, text in _texts(sources):
            show(f"Reading alignments: {counted(len(found), 'locus', 'loci')}")
            rank.setdefault(source or text.file, len(rank))
            before, has_dots = len(found), b"." in text.utf8
            for matrix in parse_alignments(text):
                if matrix.letters.size:
                    found.append(shelf.add(matrix, text.file, source))
                if has_dots and dots_repeat_the_first_row(matrix.letters):
                    with_dots[text.file] = None
            if len(found) == before:
                on_other(text)
            if len(found) > limits.MAX_TREES:
                raise InputError(f"{text.file}: more loci than the limit of {limits.MAX_TREES:,}")
    if with_dots:
        log.warning(
            f"{listing(list(with_dots), 3)}: dots were read as gaps, as IQ-TREE does, but they "
            "seem to mean 'as in the first row'. If so, export the letters in full"
        )
    return sorted(found, key=lambda one: (rank[one.source or one.file], natural_order(one.file)))


def _parts_of(whole: Found, text: Text, shelf: Shelf, fewest: int) -> list[Found]:
    if whole.fault:
        raise InputError(f"{whole.place}: {whole.fault}")
    matrix, sites = shelf.get(whole), whole.stored.sites
    loci = loci_among(parse_partitions(text, sites), sites, text.file)
    if len(loci) < fewest:
        return [whole._replace(charsets="")]
    parts = (matrix._replace(letters=matrix.letters[:, p.sites], title=p.name) for p in loci)
    return [shelf.add(part, whole.file, whole.source) for part in parts]


def divided(found: list[Found], partitions: File | None, shelf: Shelf) -> list[Found]:
    """With each matrix of several loci replaced by those.

    A file among more files than it has charsets is one locus, and they are its regions.
    """
    if partitions is None:
        return [
            part
            for one in found
            for part in (
                _parts_of(one, Text(one.file, one.charsets.encode(), False), shelf, 2)
                if one.charsets.lower().count("charset") >= max(len(found), 2)
                else [one]
            )
        ]
    texts = list(read_texts(partitions))
    if len(found) != 1 or len(texts) != 1:
        raise InputError(
            "--partitions takes one file that divides one matrix, but there are "
            f"{counted(len(texts), 'file')} for {counted(len(found), 'alignment')}"
        )
    return _parts_of(found[0], texts[0], shelf, 1)
