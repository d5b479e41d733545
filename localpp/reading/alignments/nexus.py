"""The matrices of a NEXUS file, each with the commands that divide it into loci."""

import re
from collections.abc import Iterator

import numpy as np

from localpp.base.errors import InputError
from localpp.reading.alignments.rows import (
    STATE_SET,
    Matrix,
    Row,
    filled_lines,
    interleaved,
    joined_by_name,
    misfit,
    named_by_a_word,
    sequential,
)
from localpp.reading.text import Text
from localpp.sequences.alphabets import DNA

# A quote opens a word, so that O'Brien opens none. Comments nest.
_QUOTE_OR_COMMENT = re.compile(
    rb"'(?<![^\s=,:;]')(?:[^'\r\n]|'')*+'|\[(?:[^\[\]]++|\[[^\[\]]*+\])*+\]"
)
_HIDDEN_SEMICOLON = b"\x1f"
_DATA_BLOCK = re.compile(rb"(?i)begin\s+(?:data|characters)\s*;")
_MATRIX = re.compile(rb"(?i)(?:^|;)\s*matrix\s([^;]*)(;?)")
_DIVISIONS = re.compile(rb"(?i)(?<=;)\s*(?:charset|charpartition|partition)\s[^;]*;")
_CODE_OF_BASES = {frozenset(bases): code for code, bases in DNA.ambiguities.items()}


def without_comments(text: bytes) -> bytes:
    """A semicolon in quotes is hidden too, so that each one left ends a command."""

    def kept(found: re.Match[bytes]) -> bytes:
        return found[0].replace(b";", _HIDDEN_SEMICOLON) if found[0].startswith(b"'") else b""

    return _QUOTE_OR_COMMENT.sub(kept, text) if b"[" in text or b"'" in text else text


def _setting(commands: bytes, key: bytes) -> bytes:
    """The last value that the commands give it, in capitals; empty if there is none."""
    values = re.findall(rb"(?i)\b" + key + rb"""\s*=\s*['"]?([^\s;'"]+)""", commands)
    return bytes(values[-1]).upper() if values else b""


def _ambiguity_code(states: re.Match[bytes]) -> bytes:
    bases = frozenset(re.findall("[A-Z]", states[0].decode().upper().replace("U", "T")))
    return (min(bases) if len(bases) == 1 else _CODE_OF_BASES.get(bases, "?")).encode()


def _rows(lines: list[bytes], taxa: int, sites: int, file: str) -> list[Row]:
    by_name = joined_by_name(map(named_by_a_word, lines))
    if not (fault := misfit(by_name, taxa or len(by_name), sites)):
        return by_name
    rows = sequential(lines, sites, named_by_a_word)
    if not misfit(rows, taxa or len(rows), sites):
        return rows
    if taxa and not misfit(rows := interleaved(lines, taxa, named_by_a_word), taxa, sites):
        return rows
    declared = f"NTAX is {taxa:,} and " if taxa else ""
    raise InputError(f"{file}: {declared}NCHAR is {sites:,}, but {fault}")


def _matrix(block: bytes, taxa_block: bytes, file: str) -> Matrix:
    found = _MATRIX.search(block)
    if found is None:
        raise InputError(f"{file}: the data block has no MATRIX")
    head, body = block[: found.start()], found[1]
    sites, taxa = _setting(head, b"nchar"), _setting(taxa_block + head, b"ntax")
    if not sites.isdigit():
        raise InputError(f"{file}: the data block does not give its NCHAR")
    if re.search(rb"(?i)\bformat\b[^;]*\b(?:transpose|nolabels)\b(?!\s*=\s*no)", head):
        raise InputError(f"{file}: the matrix is transposed or has no names; export it as FASTA")
    lines = filled_lines(body)
    if _setting(head, b"datatype") != b"PROTEIN" and (b"{" in body or b"(" in body):
        lines = [_with_codes(line) for line in lines]
    matrix = Matrix.of(_rows(lines, int(taxa) if taxa.isdigit() else 0, int(sites), file))
    letters = matrix.letters
    if (match := _setting(head, b"matchchar")) and len(letters):
        letters = np.where(letters == match[0], letters[0], letters)
    for unknown in (_setting(head, b"gap"), _setting(head, b"missing")):
        if unknown not in b"-?":
            letters = np.where(letters == unknown[0], np.uint8(ord("-")), letters)
    return matrix._replace(
        names=[name.replace(_HIDDEN_SEMICOLON.decode(), ";") for name in matrix.names],
        letters=letters,
        charsets=b"".join(_DIVISIONS.findall(block, found.end(1))).decode(errors="replace"),
    )


def _with_codes(line: bytes) -> bytes:
    """{AG} as R, but not within a name in quotes."""
    name_end = line.rfind(b"'") + 1
    return line[:name_end] + STATE_SET.sub(_ambiguity_code, line[name_end:])


def nexus_matrices(text: Text) -> Iterator[Matrix]:
    taxa_block, *blocks = _DATA_BLOCK.split(without_comments(text.utf8))
    for number, block in enumerate(blocks, 1):
        title = str(number) if len(blocks) > 1 else ""
        yield _matrix(block, taxa_block, text.file)._replace(title=title)
