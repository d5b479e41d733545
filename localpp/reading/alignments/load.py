"""Reading alignments from any source."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.options import DataType
from localpp.reading.alignments.formats import FORMATS
from localpp.reading.alignments.found import File, Found, Shelf, divided, find_alignments
from localpp.reading.alignments.letters import encoded
from localpp.reading.alignments.names import SequenceNames
from localpp.reading.alignments.once import each_locus_once, named_loci, without_copies
from localpp.reading.alignments.partitions import is_partition_file
from localpp.reading.alignments.store import Store
from localpp.reading.text import Text
from localpp.sequences.alignment import Alignment, Alignments
from localpp.sequences.alphabets import ALPHABETS, DNA, PROTEIN, Alphabet
from localpp.sequences.screening import coverage

AlignmentSource = File | Iterable[File]
_NAMED_AS_ALIGNMENT = re.compile(
    r"(?i)\.(?:fa|fas|fasta|fna|faa|afa|phy|phylip|aln|sto|msf|meg|maf)(?:\.gz)?$"
)
_OTHER_CONTENTS = (
    (rb"\s*(?:>[^\n]*\s*)*\Z", "it has no sites"),
    (rb"(?is)\s*(?:\(|#nexus.*begin\s+trees)", "it looks like trees, which -i takes"),
    (rb"(?s).*[\0\x1b]", "it holds bytes that are no text"),
    (rb"##fileformat=VCF", "it looks like VCF"),
    (rb"# STOCKHOLM", "it looks like Stockholm"),
)


def _what_else(text: Text) -> str:
    if is_partition_file(text):
        return "it looks like partitions, which --partitions takes"
    causes = (cause for start, cause in _OTHER_CONTENTS if re.match(start, text.utf8[:10_000]))
    return next(causes, "")


def _find(source: AlignmentSource, shelf: Shelf) -> list[Found]:
    is_single = isinstance(source, str | os.PathLike) or hasattr(source, "read")
    sources: list[File] = [source] if is_single else list(source)  # type: ignore[arg-type, list-item]
    others: list[str] = []

    def pass_over(text: Text) -> None:
        if len(sources) == 1 and not text.is_member:
            cause = _what_else(text)
            raise InputError(f"{text.file}: this is no {FORMATS} alignment{cause and '; '}{cause}")
        others.append(text.file)

    found = find_alignments(sources, shelf, pass_over)
    if not found:
        where = listing(
            [str(getattr(s, "name", s)) if hasattr(s, "read") else str(s) for s in sources]
        )
        raise InputError(f"{where or 'nothing was given'}: found no {FORMATS} alignment")
    if suspects := list(filter(_NAMED_AS_ALIGNMENT.search, others)):
        log.warning(f"left out, as empty or not {FORMATS}: {listing(suspects)}")
    if rest := [file for file in others if not _NAMED_AS_ALIGNMENT.search(file)]:
        log.info(f"found no alignment in {counted(len(rest), 'file')}: {listing(rest, 3)}")
    return found


class Decoder:
    """Makes alignments of what was found, with the evidence of all a study's loci."""

    def __init__(self, found: list[Found], shelf: Shelf, data: DataType | None) -> None:
        self._shelf, self._said = shelf, data and ALPHABETS[data]
        self.names = SequenceNames(max((one.words for one in found), default=0))
        votes = Counter(one.alphabet for one in found)
        self._usual = PROTEIN if votes[PROTEIN] > votes[DNA] else DNA
        if self._said is PROTEIN and votes[DNA]:
            log.warning(f"{counted(votes[DNA], 'locus', 'loci')} read as protein look like DNA")

    def alignment(self, name: str, found: Found) -> Alignment:
        if found.fault:
            raise InputError(f"{found.place}: {found.fault}")
        matrix = self._shelf.get(found)
        alphabet: Alphabet = self._said or found.alphabet or self._usual
        codes, taxa = encoded(matrix, alphabet, found.place), self.names.of(matrix)
        if "" in taxa:
            raise InputError(f"{found.place}: sequence {taxa.index('') + 1} has no name")
        return Alignment(name, taxa, codes, alphabet)


@dataclass
class _Summary:
    """What was met in the loci, to be said once."""

    empty: Counter[str] = field(default_factory=Counter)  # sequences, by their names
    fragments: Counter[str] = field(default_factory=Counter)
    small_loci: list[str] = field(default_factory=list)
    identical: list[int] = field(default_factory=list)  # in each locus that is kept
    taxa: set[str] = field(default_factory=set)

    def usable_part(self, alignment: Alignment, least_coverage: float) -> Alignment | None:
        is_empty = (alignment.codes == alignment.alphabet.gap).all(axis=1)
        is_short = coverage(alignment) < least_coverage if least_coverage else is_empty
        self.empty.update(compress(alignment.taxa, is_empty))
        self.fragments.update(compress(alignment.taxa, is_short & ~is_empty))
        alignment = alignment.take(np.flatnonzero(~is_short))
        if len(alignment.taxa) < 4:
            self.small_loci.append(alignment.name)
            return None
        self.identical.append(len(alignment.taxa) - len(set(map(bytes, alignment.codes))))
        self.taxa.update(alignment.taxa)
        return alignment

    def report(self) -> None:
        for rows, what in ((self.empty, "without data"), (self.fragments, "that are fragments")):
            if rows:
                names = listing([f"{name} ({count:,})" for name, count in rows.most_common()])
                log.info(f"left out {counted(rows.total(), 'sequence')} {what}: {names}")
        if self.small_loci:
            number = counted(len(self.small_loci), "locus", "loci")
            log.info(f"left out {number} with under four sequences: {listing(self.small_loci)}")
        if lost := sorted((self.empty.keys() | self.fragments.keys()) - self.taxa):
            log.warning(f"no locus is left with a sequence of {listing(lost)}")
        if copies := sum(self.identical):
            loci = counted(sum(map(bool, self.identical)), "locus", "loci")
            log.info(f"kept {counted(copies, 'sequence')} identical to another, in {loci}")


def read_alignments(
    source: AlignmentSource,
    *,
    partitions: File | None = None,
    data: DataType | None = None,
    min_coverage: float = 0,
) -> Alignments:
    """Read a study's loci, each once, from FASTA, PHYLIP, NEXUS, CLUSTAL or ipyrad's `.loci`.

    `source` is a path (a file, a folder, a glob or an archive), an open file, or a list of these.
    One matrix is divided by `partitions`, a RAxML or NEXUS file, or else by its own charsets.
    `data` is `"dna"` or `"protein"`; by default each locus's letters tell.

    Left out, with a note, are sequences without data, those with less than the share
    `min_coverage` of their locus's sites, and loci that then have under four sequences. The loci
    wait in a temporary file, not in memory.
    """
    if data is not None and data not in ALPHABETS:
        raise InputError(f"data must be one of {tuple(ALPHABETS)}, not {data!r}")
    if not 0 <= min_coverage <= 1:
        raise InputError(f"the least coverage is a share, from 0 to 1, not {min_coverage:g}")
    shelf, store, summary = Shelf(), Store(), _Summary()
    found = each_locus_once(divided(_find(source, shelf), partitions, shelf), shelf)
    found = without_copies(found, shelf)
    if regions := [one.file for one in found if one.charsets]:
        log.info(f"each is one locus, whatever its charsets: {listing(regions, 3)}")
    decoder, names, loci = Decoder(found, shelf, data), [], []
    for name, one in named_loci(found).items():
        if alignment := summary.usable_part(decoder.alignment(name, one), min_coverage):
            names.append(name)
            loci.append((store.add(list(alignment.taxa), alignment.codes), alignment.alphabet))
    if not loci:
        raise InputError(
            f"{found[0].place}: neither this nor any other locus has four sequences with "
            + (f"data at {min_coverage:.0%} of its sites" if min_coverage else "data")
        )
    kinds = " and ".join(sorted({"DNA" if kind is DNA else "protein" for _, kind in loci}))
    sites = np.median([stored.sites for stored, _ in loci])
    log.info(
        f"read {counted(len(loci), 'locus', 'loci')} of {kinds}, with {len(summary.taxa):,} names "
        f"and a median of {sites:,.0f} sites"
    )
    decoder.names.report()
    summary.report()
    return Alignments(names, lambda i: Alignment(names[i], *store.get(loci[i][0]), loci[i][1]))
