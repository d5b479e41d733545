"""Alignments that cannot be simulated again: published ones, and those of a user's programs."""

import io
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from evaluation.storage.archives import Archives, Key, Writer
from localpp import Alignment, Alignments, read_alignments


class PackedAlignments:
    """Each is its alphabet's name and its FASTA, compressed, with rows named by number."""

    def __init__(self, packed: list[bytes], taxa: Sequence[str]) -> None:
        self._packed, self._taxa = packed, taxa

    @classmethod
    def of(cls, alignments: Iterable[Alignment], taxa: Sequence[str]) -> "PackedAlignments":
        number, packed = {name: position for position, name in enumerate(taxa)}, []
        for alignment in alignments:
            numbers = [number[name] for name in alignment.taxa]
            numbered = replace(alignment, taxa=[f"s{n}" for n in numbers]).take(np.argsort(numbers))
            text = f"{alignment.alphabet.name}\n{numbered.to_fasta()}"
            packed.append(zlib.compress(text.encode(), 1))
        return cls(packed, taxa)

    @classmethod
    def stored(cls, archives: Archives, key: Key, taxa: Sequence[str]) -> "PackedAlignments":
        ends = np.cumsum(archives.array((*key, "sizes")))
        return cls(list(map(bytes, np.split(archives.array(key), ends[:-1]))), taxa)

    def store(self, store: Writer, key: Key) -> None:
        store.array(key, np.frombuffer(b"".join(self._packed), np.uint8))
        store.array((*key, "sizes"), np.array(list(map(len, self._packed)), np.int64))

    def unpacked(self, chosen: range) -> Alignments:
        """Named by their numbers, from 1."""
        names = [str(gene + 1) for gene in chosen]

        def load(position: int) -> Alignment:
            alphabet, _, fasta = zlib.decompress(self._packed[chosen[position]]).partition(b"\n")
            data: Literal["dna", "protein"] = "dna" if alphabet == b"dna" else "protein"
            (found,) = read_alignments(io.BytesIO(fasta), data=data)
            taxa = [self._taxa[int(name[1:])] for name in found.taxa]
            return replace(found, name=names[position], taxa=taxa)

        return Alignments(names, load)
