"""FASTA, PHYLIP, CLUSTAL and ipyrad's loci. A file's format is told by what it holds."""

import re
from collections import Counter
from collections.abc import Iterator

from localpp.base.errors import InputError
from localpp.reading.alignments.nexus import nexus_matrices
from localpp.reading.alignments.rows import (
    Matrix,
    Row,
    filled_lines,
    interleaved,
    joined_by_name,
    letters_in,
    misfit,
    named_by_a_word,
    sequential,
)
from localpp.reading.text import Text

FORMATS = "FASTA, PHYLIP, NEXUS, CLUSTAL or ipyrad"
_HEAD_BYTES = 4096
_FASTA_START = re.compile(rb"(?:\s*[;#][^\r\n]*[\r\n])*\s*>(?![^\r\n]*\s+\(+[^\r\n]*,)")
_PHYLIP_HEAD = re.compile(rb"(?m)^[ \t]*(\d+)[ \t]+(\d+)[ \tIiSs]*$")
_CLUSTAL_START = re.compile(rb"(?i)\s*(?:CLUSTAL|(?:MUSCLE|PROBCONS|MSAPROBS|Kalign)\b.*alignment)")
_CLUSTAL_LINE = re.compile(rb"(?m)^(\S+)[ \t]+([^\d\n]*)\d*[ \t]*$")
# The line under each locus marks its variable sites, and gives its number and any place.
_IPYRAD_END = re.compile(rb"\n//[^|\n]*\|([^|:\n]*)[^\n]*")
_IPYRAD_START = re.compile(rb"\s*(?:\S+[ \t]+[A-Za-z-]+[ \t]*\n)++//[^|\n]*\|")
_STRICT_NAME = 10  # characters, in PHYLIP's original format
_SAMPLE_ROWS, _SAMPLE_SITES = 50, 10_000


def _checked(rows: list[Row]) -> Matrix:
    """Sequences that are not aligned may lie beside their alignment, and are then no error."""
    lengths = Counter(len(letters) for _, letters in rows if letters)
    sites = lengths.most_common(1)[0][0] if lengths else 0
    if len(lengths) <= 1:
        return Matrix.of([(name, letters or b"-" * sites) for name, letters in rows])
    usual = next(name for name, letters in rows if len(letters) == sites).decode(errors="replace")
    odd = misfit([row for row in rows if row[1]], len(rows), sites)
    width = min(max(lengths), _SAMPLE_SITES)
    sample = [(name, letters[:width].ljust(width, b"-")) for name, letters in rows[:_SAMPLE_ROWS]]
    fault = f"the sequences are not aligned: {odd}, and {usual[:60]} has {sites:,}"
    return Matrix.of(sample)._replace(fault=fault)


def _records(content: bytes) -> Iterator[bytes]:
    """One at a time, since a matrix may be large."""
    start = content.index(b">") + 1
    while (end := content.find(b"\n>", start)) >= 0:
        yield content[start:end]
        start = end + 2
    yield content[start:]


def _fasta(content: bytes) -> Matrix:
    if b";" in content or b"#" in content or b" >" in content or b"\t>" in content:
        content = re.sub(rb"(?m)^[ \t]*(?:[;#].*|(?=>))", b"", content)
    records = (record.partition(b"\n") for record in _records(content))
    rows = [(name.strip(), letters_in(letters)) for name, _, letters in records]
    return _checked(rows)._replace(has_descriptions=True)


def _named_by_ten(line: bytes) -> Row:
    return line[:_STRICT_NAME].strip(), letters_in(line[_STRICT_NAME:])


def _named_up_to_a_wide_space(line: bytes) -> Row:
    name, *letters = re.split(rb"\t|  ", line.strip(), maxsplit=1)
    return name, letters_in(b"".join(letters))


def _phylip_layouts(lines: list[bytes], taxa: int, sites: int) -> Iterator[list[Row]]:
    for split in (named_by_a_word, _named_by_ten, _named_up_to_a_wide_space):
        yield interleaved(lines, taxa, split)
        yield sequential(lines, sites, split)
    yield joined_by_name(map(named_by_a_word, lines))


def _phylip_matrix(body: bytes, taxa: int, sites: int, place: str) -> Matrix:
    """The format does not say which of its layouts it has, so the one that adds up is taken."""
    faults = []
    for rows in _phylip_layouts(filled_lines(body), taxa, sites):
        faults.append(misfit(rows, taxa, sites))
        if not faults[-1]:
            return Matrix.of(rows)
    raise InputError(
        f"{place}: its first line promises {taxa:,} sequences of {sites:,} sites, but {faults[0]}"
    )


def _phylip(content: bytes, file: str) -> Iterator[Matrix]:
    """BPP and PAML put one alignment after another."""
    _, *parts = _PHYLIP_HEAD.split(content)
    for start in range(0, len(parts), 3):
        taxa, sites, body = parts[start : start + 3]
        title = str(start // 3 + 1) if len(parts) > 3 else ""
        place = f"{file}, alignment {title}" if title else file
        yield _phylip_matrix(body, int(taxa), int(sites), place)._replace(title=title)


def _clustal(content: bytes) -> Matrix:
    """A name may stand twice in a block, as in a gene family. Lines of marks start with a blank."""
    rows: dict[tuple[bytes, int], list[bytes]] = {}
    for block in re.split(rb"\n[ \t*:.]*\n", content.lstrip().partition(b"\n")[2]):
        seen: Counter[bytes] = Counter()
        for name, letters in _CLUSTAL_LINE.findall(block):
            seen[name] += 1
            rows.setdefault((name, seen[name]), []).append(letters)
    return _checked([(name, letters_in(b"".join(parts))) for (name, _), parts in rows.items()])


def _ipyrad(content: bytes, file: str) -> Iterator[Matrix]:
    start = 0
    for number, end in enumerate(_IPYRAD_END.finditer(content), 1):
        lines = filled_lines(content[start : end.start()])
        rows = [named_by_a_word(line.removeprefix(b">")) for line in lines]  # pyRAD's have a >
        yield _checked(rows)._replace(title=end[1].decode().strip() or str(number))
        start = end.end()
    if content[start:].strip():
        raise InputError(f"{file}: the file ends inside a locus; it may have been cut short")


def parse_alignments(text: Text) -> Iterator[Matrix]:
    """None at all if the text is something else."""
    content = text.utf8
    if b"\0" in content:
        return
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    head = content[:_HEAD_BYTES].lstrip()
    if head[:6].lower() == b"#nexus":
        yield from nexus_matrices(text._replace(utf8=content))
    elif _IPYRAD_START.match(content):
        yield from _ipyrad(content, text.file)
    elif _FASTA_START.match(head):
        yield _fasta(content)
    elif _CLUSTAL_START.match(head):
        yield _clustal(content)
    elif _PHYLIP_HEAD.match(head) and re.search(rb"[A-Za-z?-]{4}", head) and b");" not in head:
        yield from _phylip(content, text.file)
