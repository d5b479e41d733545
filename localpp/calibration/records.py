"""What alignments, and the logs of their runs, say of each gene tree's locus."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from localpp.base.errors import InputError, counted, listing, log
from localpp.base.parallel import progress
from localpp.genes.pairing import paired
from localpp.reading.alignments.formats import FORMATS
from localpp.reading.alignments.found import Found, Shelf, divided, find_alignments
from localpp.reading.alignments.load import Decoder
from localpp.reading.alignments.names import locus_names
from localpp.reading.alignments.once import each_locus_once
from localpp.reading.alignments.run_logs import Record, parse_log, used_a_codon_model
from localpp.reading.text import Text
from localpp.sequences.alignment import Alignment
from localpp.sequences.alphabets import DNA, PROTEIN
from localpp.trees.edit import remove_nodes
from localpp.trees.treeset import TreeSet, name_key

# Changes are counted among four states: for amino acids, Susko and Roger's (2007) groups.
_AMINO_ACID_GROUPS = np.full(256, DNA.gap, np.uint8)
for _group, _letters in enumerate(("AGNPST", "CHWY", "DEKQR", "FILMV")):
    _AMINO_ACID_GROUPS[list(map(PROTEIN.letters.index, _letters))] = _group
_RECODED = 0.1  # with more ambiguity codes than this, they stand for purines and pyrimidines


def _shape(alignment: Alignment) -> float:
    from localpp.calibration.shapes import estimated_shape

    codes = alignment.codes
    if alignment.alphabet is PROTEIN:
        return estimated_shape(_AMINO_ACID_GROUPS[codes])
    if np.count_nonzero(codes > DNA.gap) > _RECODED * np.count_nonzero(codes != DNA.gap):
        codes = np.where(codes > DNA.gap, DNA.possible.argmax(axis=1)[codes], codes)
    return estimated_shape(np.minimum(codes, DNA.gap).astype(np.uint8))


def record_of(alignment: Alignment, wants_shape: bool) -> Record:
    filled = np.count_nonzero(alignment.codes != alignment.alphabet.gap, axis=1)
    if not filled.any():
        raise InputError(f"{alignment.name}: no sequence of this locus has data")
    with_data = alignment.with_data()
    return Record(
        float(filled[filled > 0].mean()),
        _shape(with_data) if wants_shape else None,
        alignment.alphabet is PROTEIN,
        without_data=frozenset(map(name_key, set(alignment.taxa) - set(with_data.taxa))),
    )


class Records:
    """The alignments and logs under a path. A file that is neither is its `lone_text`."""

    def __init__(self, path: str, needs_sites: bool) -> None:
        self.lone_text: Text | None = None
        self._path, self._needs_sites, self._shelf = path, needs_sites, Shelf()
        self._logs: dict[str, Record | InputError] = {}
        found = divided(find_alignments([path], self._shelf, self._read_log), None, self._shelf)
        self._found = each_locus_once(found, self._shelf) if found else []

    def _read_log(self, text: Text) -> None:
        if not text.is_member:
            self.lone_text = text
            return
        try:
            if record := parse_log(text):
                self._logs[text.file] = record
        except InputError as error:  # it matters only if the locus has no better file
            self._logs[text.file] = error

    def _joined(self, files: list[Found | str], decoder: Decoder, wants_shape: bool) -> Record:
        """Sites are best counted in the alignment, and the shape is best fitted."""
        found = [file for file in files if isinstance(file, Found)]
        said = [self._logs[file] for file in files if isinstance(file, str)]
        logs = [record for record in said if isinstance(record, Record)]
        shape = next((record.shape for record in logs if record.shape), None)
        # Of IQ-TREE's two files only one allows for gaps, and so has fewer sites.
        best = min((one for one in logs if one.sites), key=lambda r: r.sites or 0, default=None)
        if usable := [one for one in found if not one.fault] or (found if best is None else []):
            best, *others = (
                record_of(decoder.alignment(one.place, one), wants_shape and shape is None)
                for one in usable
            )
            if any(other.sites != best.sites for other in others):
                raise InputError(
                    f"{usable[0].place} and {usable[1].place} are different alignments of one "
                    "locus; give a folder with only the one that its tree was made from"
                )
        if best is None and shape and not self._needs_sites:
            return Record(shape=shape)
        if best is None:
            for fault in said:
                if isinstance(fault, InputError):
                    raise fault
            raise InputError(
                f"{files[0]}: this log does not give the number of sites; put the alignments "
                "beside the logs, or give the sites in a file"
            )
        return best._replace(shape=shape or best.shape, is_codon=any(r.is_codon for r in logs))

    def of(self, trees: TreeSet, wants_shape: bool) -> list[Record]:
        if not self._found and not self._logs:
            raise InputError(
                f"{self._path}: it holds no {FORMATS} alignment, and no log of IQ-TREE or RAxML"
            )
        if len(self._found) == 1 < len(trees) and not self._logs:
            raise InputError(
                f"{self._found[0].file}: this is one alignment; give a folder with each gene's, "
                "or the file of its partitions"
            )
        files: list[Found | str] = [*self._found, *self._logs]
        loci: dict[str, list[Found | str]] = defaultdict(list)
        paths = [file if isinstance(file, str) else file.path for file in files]
        for name, file in zip(locus_names(paths), files, strict=True):
            loci[name].append(file)
        names = list(loci)
        records: list[Record] = []
        if len(with_trees := list(filter(lambda n: self._has_a_tree(loci[n]), names))) == len(
            trees
        ):
            names = with_trees
        decoder = Decoder(self._found, self._shelf, None)
        with progress() as show:
            for position in paired(trees, names, self._path):
                show(f"Measuring alignments: {len(records) / len(trees):.0%}")
                records.append(self._joined(loci[names[position]], decoder, wants_shape))
        return records

    def _has_a_tree(self, files: list[Found | str]) -> bool:
        """Whether a program would have made one: a log is of one locus, or there is a quartet."""
        if isinstance(first := files[0], str):
            return any(isinstance(self._logs[str(file)], Record) for file in files)
        letters = self._shelf.get(first).letters
        return sum(bool(row.tobytes().strip(b"-?.~NX")) for row in letters) >= 4


def as_sequenced(trees: TreeSet, records: list[Record] | None) -> TreeSet:
    """With lengths for a site, not a codon, and without the leaves that had no data."""
    is_codon, genes = used_a_codon_model(trees), trees.tree_of_node()
    if records:
        is_codon |= [record.is_codon for record in records]
    if is_codon.any():
        log.info(
            f"the lengths of {counted(int(is_codon.sum()), 'gene tree')} are substitutions a "
            "codon, as IQ-TREE's logs show, so a third of each was taken"
        )
        trees = replace(trees, lengths=trees.lengths / np.where(is_codon, 3, 1)[genes])
    is_empty, keys = np.zeros(len(genes), bool), list(map(name_key, trees.taxa))
    for gene, record in enumerate(records or []):
        if record.without_data:
            nodes = trees.nodes[trees.span(gene)].tolist()
            is_empty[trees.span(gene)] = [n >= 0 and keys[n] in record.without_data for n in nodes]
    if not is_empty.any():
        return trees
    taxa, counts = np.unique(trees.nodes[is_empty], return_counts=True)
    names = [f"{trees.taxa[taxon]} ({count:,})" for taxon, count in zip(taxa, counts, strict=True)]
    log.warning(
        f"some gene trees have leaves whose sequences hold no data: {listing(names)}. They were "
        "left out of the lengths, but their places are chance and count in the supports"
    )
    return remove_nodes(trees, is_empty)
