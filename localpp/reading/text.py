"""From a path to UTF-8 text, through folders, archives, compression and encodings."""

import codecs
import glob
import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from localpp.base import limits
from localpp.base.errors import InputError, log

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK_BYTES = 1 << 24
_HEAD_BYTES = 1 << 20  # a whole block of bzip2
# Newick, perhaps after a name or a comment, or NEXUS that does not open with an alignment.
_TREE_START = re.compile(
    rb"(?is)[\xef\xbb\xbf\xff\xfe\s]*(?:(?:[^\s(]*\s*|\[[^]]*\]\s*)\([^\s,]*\s*[(,]"
    rb"|#nexus(?!.*begin\s+(?:data|characters|sets)))"
)


# Given the files of a folder or an archive, the ones to read.
Chooser = Callable[[Sequence[str]], list[str]]


class Text(NamedTuple):
    file: str
    utf8: bytes
    is_member: bool  # of a folder or an archive, where other kinds of file are to be expected


def natural_order(name: str) -> list[str | int]:
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", name))]


def _is_hidden(name: str) -> bool:
    return any(p.startswith((".", "__MACOSX")) and p != ".." for p in PurePosixPath(name).parts)


def folder_files(folder: Path) -> list[Path]:
    """The visible files under a folder, gene2 before gene10."""
    found = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return [folder / name for name in sorted(found, key=natural_order) if not _is_hidden(name)]


def expanded(path: str) -> list[str]:
    """The files that a glob matches, or else its folders. A path that exists is no glob."""
    if os.path.lexists(path) or not re.search(r"[*?[]", path):
        return [path]
    matches = sorted(glob.glob(os.path.expanduser(path), recursive=True), key=natural_order)
    return list(filter(os.path.isfile, matches)) or matches or [path]


def _decompressor(data: bytes) -> Any:
    """A stream of the decompressed data, or None if it is not compressed."""
    if data.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open(io.BytesIO(data))
    if re.match(rb"BZh[1-9]", data):
        import bz2

        return bz2.open(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return lzma.open(io.BytesIO(data))
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd
        return zstd.open(io.BytesIO(data))
    return None


def is_nexus(utf8: bytes) -> bool:
    return bool(re.search(rb"(?im)^\s*(?:#nexus|begin\s+(?:trees|taxa)\s*;)", utf8[:4096]))


def starts_like_trees(path: Path) -> bool:
    """A quick look at a file's first lines, which may be compressed."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    with suppress(Exception):  # every decompressor has exceptions of its own
        head = _decompressor(head).read(2000)
    text = head[:2000].replace(b"\0", b"")
    return bool(_TREE_START.match(text)) and (text.count(b",") >= 3 or b"#NEXUS" in text.upper())


def _members(data: bytes) -> dict[str, Any] | None:
    """A stream for each file of an archive, or None if the data is not one."""
    if data.startswith(b"PK\x03\x04"):
        import zipfile

        zipped = zipfile.ZipFile(io.BytesIO(data))
        return {item.filename: zipped.open(item) for item in zipped.filelist if not item.is_dir()}
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        import tarfile

        tape = tarfile.TarFile(fileobj=io.BytesIO(data))
        return {item.name: tape.extractfile(item) for item in tape if item.isfile()}
    return None


class _Unpacker:
    """Opens one source, within one allowance of bytes however its archives are nested."""

    def __init__(self, choose: Chooser) -> None:
        self.bytes_left, self._choose = limits.MAX_TEXT_BYTES, choose

    def _read(self, stream: Any, file: str) -> bytes:
        blocks, size = [], 0
        while block := stream.read(_BLOCK_BYTES):
            size += len(block)
            if size > self.bytes_left:
                raise InputError(
                    f"{file}: more than the limit of {limits.MAX_TEXT_BYTES:,} bytes of text"
                )
            blocks.append(block)
        return b"".join(blocks)

    def unpack(self, stream: Any, file: str, is_member: bool, depth: int = 0) -> Iterator[Text]:
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise InputError(f"{file}: packed more than {limits.MAX_ARCHIVE_DEPTH} layers deep")
        try:
            data = self._read(stream, file)
            inner, members = _decompressor(data), _members(data)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # every decompressor has exceptions of its own
            raise InputError(f"{file}: damaged or cut short; cannot unpack it ({error})") from None
        if inner is not None:
            yield from self.unpack(inner, file, is_member, depth + 1)
        elif members is not None:
            names = sorted(members, key=natural_order)
            visible = {f"{file}/{name}": members[name] for name in names if not _is_hidden(name)}
            for name in self._choose(list(visible)):
                yield from self.unpack(visible[name], name, True, depth + 1)
        else:
            self.bytes_left -= len(data)
            yield Text(file, _as_utf8(data, file), is_member)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, ASCII in UTF-16 shows as a zero in every other byte.
    even, odd = data[0:64:2], data[1:64:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in letters:
            return encoding
    return None


def _as_utf8(data: bytes, file: str) -> bytes:
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(f"{file}: damaged {encoding.upper()} text ({error})") from None
    if data.isascii() or b"\0" in data:
        return data.removesuffix(b"\x1a")
    try:
        text = data.decode()
    except UnicodeError:
        log.warning(f"{file} is not UTF-8, so it was read as Windows-1252; check accented names")
        text = data.decode("cp1252", "replace")
    # Files joined with `cat` have a byte-order mark at each seam.
    return text.replace("\ufeff", "").replace("\u00a0", " ").encode()


def read_texts(source: str | os.PathLike[str] | IO[Any], choose: Chooser = list) -> Iterator[Text]:
    """The text of a file, or of each file in a folder or an archive. `-` is standard input."""
    unpacker = _Unpacker(choose)
    if not isinstance(source, str | os.PathLike):
        content = source.read()
        data = content.encode() if isinstance(content, str) else content
        yield from unpacker.unpack(io.BytesIO(data), str(getattr(source, "name", "text")), False)
        return
    if source == "-":
        yield from unpacker.unpack(sys.stdin.buffer, "standard input", False)
        return
    in_folder = os.path.isdir(source)
    names = choose(list(map(str, folder_files(Path(source))))) if in_folder else [os.fspath(source)]
    for path in map(Path, names):
        try:
            with path.open("rb") as stream:
                yield from unpacker.unpack(stream, str(path), in_folder)
        except OSError as error:
            is_newick = str(source).lstrip().startswith("(")
            hint = "; give a path, or wrap Newick text in io.StringIO" if is_newick else ""
            raise InputError(f"{str(path)[:200]}: {error.strerror}{hint}") from None


def _archived(path: str) -> Iterator[tuple[str, IO[bytes]]] | None:
    """The files of a zip or tar archive, one at a time and in its own order; None if it is none."""
    import tarfile
    import zipfile

    def of_zip() -> Iterator[tuple[str, IO[bytes]]]:
        with zipfile.ZipFile(path) as zipped:
            yield from ((i.filename, zipped.open(i)) for i in zipped.filelist if not i.is_dir())

    def of_tar() -> Iterator[tuple[str, IO[bytes]]]:
        with tarfile.open(path) as tape:
            for item in tape:
                if item.isfile() and (stream := tape.extractfile(item)):
                    yield item.name, stream
            # Only at its end does a compressed stream show that it is whole.
            if len(tape.fileobj.read(_BLOCK_BYTES)) < tarfile.BLOCKSIZE:
                raise EOFError("it lacks its end")

    with suppress(Exception), open(path, "rb") as file:  # `read_texts` will name the fault
        head = file.read(tarfile.BLOCKSIZE)
        if head.startswith(b"PK\x03\x04"):
            return of_zip()
        if head.isascii() and b"\0" not in head:  # `tarfile` would try each decompressor on it
            return None
        return of_tar() if tarfile.is_tarfile(path) else None
    return None


def stream_texts(source: str, is_wanted: Callable[[str], bool]) -> Iterator[Text]:
    """As `read_texts`, for an archive larger than memory: the limit is on each of its files."""

    def choose(names: Sequence[str]) -> list[str]:
        return list(filter(is_wanted, names))

    if os.path.isfile(source) and (members := _archived(source)):
        try:
            for name, stream in members:
                if is_wanted(name) and not _is_hidden(name):
                    yield from _Unpacker(choose).unpack(stream, f"{source}/{name}", True, 1)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # every decompressor has exceptions of its own
            raise InputError(
                f"{source}: damaged or cut short; cannot unpack it ({error})"
            ) from None
    else:
        yield from read_texts(source, choose)


def joined_text(source: str | os.PathLike[str] | IO[Any]) -> bytes:
    """All the texts of a source as one."""
    return b"\n".join(part.utf8 for part in read_texts(source))


def named_stream(utf8: bytes, name: object) -> io.BytesIO:
    """Text to be read as a file, whose errors give this name."""
    stream = io.BytesIO(utf8)
    stream.name = str(name)
    return stream
