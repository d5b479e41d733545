"""The names of loci, from their files, and of sequences, from their headers."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

from localpp.base.errors import listing, log
from localpp.reading.alignments.rows import Matrix
from localpp.reading.trees.newick import clean_name
from localpp.trees.treeset import name_key

REVERSED_MARK = "_R_"  # MAFFT's --adjustdirection puts it before a sequence that it reversed
# What programs add to the name of a locus.
_ADDED = re.compile(
    r"(?i)^RAxML_[a-z_]+\.|(?:\.(?:gz|bz2|xz|zst|fa|fas|fasta|fna|faa|afa|mfa|fst|phy|phylip|nex"
    r"|nexus|nxs|aln|ali|msa|clw|clustal|loci|iqtree|log|txt|tre|trees?|treefile|contree|suptree"
    r"|nwk|newick|raxml\.\w+)|[._-](?:aligned|mafft|trimmed|trimal|trim|clipkit|bmge|gb))+$"
)
_CODON_POSITION = re.compile(
    r"(?i)(?:[._ -]?(?:codon_?)?(?:pos|position|codon)[._ -]?[123]|[._ -]cp[123]"
    r"|[._ -](?:1st|2nd|3rd)(?:[._ -]?(?:codon|pos|position))*)$"
)
_BINOMIAL = re.compile(r"(?:_R_)?[A-Z][a-z]+\.? [a-z]{2,}\.?(?: |$)")


def locus_names(paths: Sequence[str]) -> list[str]:
    """The locus of each file or tree: its name, or its folder's if each locus has a folder."""
    names = [name_key(_ADDED.sub("", PurePath(path).name)) for path in paths]
    folders = [name_key(PurePath(path).parent.name) for path in paths]
    return folders if len(set(folders)) > len(set(names)) else names


def distinct_locus_names(paths: Sequence[str]) -> list[str]:
    """Files whose loci would share a name keep as much of their paths as tells them apart."""
    names, depth = locus_names(paths), 0
    while len(counts := Counter(names)) < len(set(paths)):
        depth += 1
        tails = ("/".join(PurePath(path).parts[-depth:]) for path in paths)
        names = [n if counts[n] == 1 else tail for n, tail in zip(names, tails, strict=True)]
        if depth > max(len(PurePath(path).parts) for path in paths):
            return list(paths)
    return names


def without_codon_position(name: str) -> str:
    return _CODON_POSITION.sub("", name)


def _first_words(header: str, count: int) -> str:
    return header if header.startswith(("'", '"')) else " ".join(header.split()[:count])


def words_in_a_name(matrix: Matrix) -> int:
    """A FASTA header's name is its first word, as in IQ-TREE, unless that is only a genus, or
    more words are needed to tell the sequences apart. 0 if no header has a second word.
    """
    spaced = [name for name in matrix.names if " " in name or "\t" in name]
    if not spaced or not matrix.has_descriptions:
        return 0
    count = 2 if 2 * len(list(filter(_BINOMIAL.match, spaced))) > len(matrix.names) else 1
    distinct = len({" ".join(name.split()) for name in matrix.names})
    while len({_first_words(name, count) for name in matrix.names}) < distinct:
        count += 1
    return count


class SequenceNames:
    """Reads headers alike in all the loci of a study, so that a taxon has one name."""

    def __init__(self, words: int) -> None:
        self._words = max(words, 1)
        self._example_of_cut = ""
        self._reversed: dict[str, None] = {}

    def of(self, matrix: Matrix) -> list[str]:
        return [self._name(header, matrix.has_descriptions) for header in matrix.names]

    def _name(self, header: str, has_description: bool) -> str:
        if header.isascii() and header.isidentifier() and not header.startswith(REVERSED_MARK):
            return header
        name = _first_words(header, self._words) if has_description else header
        if not self._example_of_cut and len(name.split()) < len(header.split()):
            self._example_of_cut = f"{header[:80]!r} as {name}"
        name = clean_name(name)
        if name.startswith(REVERSED_MARK) and name != REVERSED_MARK:
            self._reversed[name] = None
            return name.removeprefix(REVERSED_MARK)
        return name

    def report(self) -> None:
        if self._example_of_cut:
            log.info(f"names were read without their descriptions: {self._example_of_cut}")
        if marked := list(self._reversed):
            log.info(f"dropped MAFFT's prefix for reversed sequences from {listing(marked)}")
