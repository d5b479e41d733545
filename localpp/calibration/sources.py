"""Each gene's sites and gamma shape, from whatever the user gave: numbers, files or folders."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.base.options import PerGene
from localpp.base.parallel import progress
from localpp.calibration.shapes import estimated_shape
from localpp.calibration.templates import LocusProperties
from localpp.genes.pairing import in_order, locus_names, paired
from localpp.reading.alignments.formats import parse_alignment
from localpp.reading.alignments.run_logs import Record, parse_log
from localpp.reading.tables.gene_values import GeneValues, parse_gene_values
from localpp.reading.text import Text, read_texts
from localpp.sequences.alignment import Alignments
from localpp.sequences.alphabets import DNA, PROTEIN, Alphabet
from localpp.trees.treeset import TreeSet

_FEW_SITES = 30  # below this, a fraction is a mistake and not an average
_HEADINGS = {"sites": ("length", "sites", "nsites", "bp"), "shape": ("shape", "alpha")}
# Copies without duplicate sequences, and large files that are of no use here.
_PASSED_OVER = re.compile(
    r"\.(?:reduced|reduced\.phy|uniqueseq\.phy|ckp\.gz|model\.gz|mldist|ufboot|boottrees|rba)$"
)
# Changes are counted among four states: for amino acids, Susko and Roger's (2007) groups.
_AMINO_ACID_GROUPS = np.full(256, DNA.gap, np.uint8)
for _group, _letters in enumerate(("AGNPST", "CHWY", "DEKQR", "FILMV")):
    _AMINO_ACID_GROUPS[list(map(PROTEIN.letters.index, _letters))] = _group


def _record(codes: Array, alphabet: Alphabet, wants_shape: bool) -> Record:
    in_four = _AMINO_ACID_GROUPS[codes] if alphabet is PROTEIN else np.minimum(codes, DNA.gap)
    filled = np.count_nonzero(in_four != DNA.gap, axis=1)
    shape = estimated_shape(in_four[filled > 0]) if wants_shape else None
    # Programs drop empty sequences.
    return Record(float(filled[filled > 0].mean()), shape, alphabet is PROTEIN)


def _measured(letters: Array, file: str, wants_shape: bool) -> Record:
    counts = np.bincount(letters.ravel(), minlength=256)
    known = counts.sum() - counts[list(b"-?.*XN")].sum()
    alphabet = PROTEIN if counts[list(b"EFILPQ")].sum() > 0.05 * known else DNA
    codes = alphabet.encode(letters)
    if np.count_nonzero(codes < alphabet.states) <= known / 2:
        raise InputError(f"{file}: this is neither DNA nor amino acids")
    return _record(codes, alphabet, wants_shape)


class _File(NamedTuple):
    path: str
    alignment: Record | None = None
    log: Record | None = None
    fault: InputError | None = None


def _examined(text: Text, wants_shape: bool) -> _File:
    try:
        if (letters := parse_alignment(text)) is not None:
            return _File(text.file, alignment=_measured(letters, text.file, wants_shape))
        return _File(text.file, log=parse_log(text))
    except InputError as error:  # it matters only if the locus has no better file
        return _File(text.file, fault=error)


def _joined(files: list[_File]) -> Record:
    """One locus's files. Sites are best counted in the alignment, and the shape is best fitted."""
    alignments = [file for file in files if file.alignment]
    if len({file.alignment.sites for file in alignments if file.alignment}) > 1:
        raise InputError(
            f"{alignments[0].path} and {alignments[1].path} are different alignments of one locus; "
            "give a folder with only the one that its tree was made from"
        )
    logs = [file.log for file in files if file.log and file.log.sites]
    # Of IQ-TREE's two files only one allows for gaps, and so has fewer sites.
    best = (
        alignments[0].alignment
        if alignments
        else min(logs, key=lambda r: r.sites or 0, default=None)
    )
    if best is None:
        raise next((file.fault for file in files if file.fault), None) or InputError(
            f"{files[0].path}: this log does not give the number of sites; put the alignments "
            "beside the logs, or give the sites in a file"
        )
    fitted = [file.log.shape for file in files if file.log and file.log.shape]
    return best._replace(shape=fitted[0] if fitted else best.shape)


def _records(texts: Iterable[Text], trees: TreeSet, source: str, wants_shape: bool) -> list[Record]:
    files: list[_File] = []
    with progress() as show:
        for text in texts:
            show(f"Reading alignments: {counted(len(files), 'file')}")
            if any((file := _examined(text, wants_shape))[1:]):
                files.append(file)
    if not files:
        raise InputError(
            f"{source}: it holds no FASTA, PHYLIP or NEXUS alignment, "
            "and no log of IQ-TREE or RAxML"
        )
    by_locus = defaultdict(list)
    for name, file in zip(locus_names([file.path for file in files]), files, strict=True):
        by_locus[name].append(file)
    groups = list(by_locus.values())
    return [_joined(groups[position]) for position in paired(trees, list(by_locus), source)]


def _checked(values: Iterable[float], kind: str) -> list[float]:
    checked = list(values)
    for value in checked:
        if not isinstance(value, Real) or isinstance(value, bool) or not value > 0:
            raise InputError(f"{kind} must be a number above 0, not {value!r}")
    return checked


def _usable(paths: Sequence[str]) -> list[str]:
    return [path for path in paths if not _PASSED_OVER.search(path)]


def _read(
    given: PerGene | Alignments, kind: str, trees: TreeSet, wants_shape: bool
) -> Array | list[Record]:
    """A value for each tree, or from alignments a record for each."""
    if isinstance(given, Alignments):
        loci = map(given.__getitem__, paired(trees, given.names, "the alignments"))
        return [_record(locus.codes, locus.alphabet, wants_shape) for locus in loci]
    if isinstance(given, str | os.PathLike):
        texts = read_texts(given, _usable)
        first = next(texts, None)
        if first is None or first.is_member:
            members = chain([first] if first else [], texts)
            return _records(members, trees, os.fspath(given), wants_shape)
        if first.utf8.lstrip()[:6].lower().startswith((b">", b"#nexus")):
            raise InputError(f"{first.file}: this is one alignment; give a folder with each gene's")
        found = parse_gene_values(first, _HEADINGS[kind])
    elif isinstance(given, Mapping):
        found = GeneValues(kind, _checked(given.values(), kind), list(map(str, given)))
    elif isinstance(given, Iterable):
        found = GeneValues(kind, _checked(given, kind))
    else:
        return np.full(len(trees), _checked([given], kind)[0], float)
    values = np.array(found.values, float)
    if found.names is None:
        return values[in_order(trees, len(values), found.source)]
    return values[paired(trees, found.names, found.source)]


def _shapes(found: Array | list[Record]) -> Array:
    if isinstance(found, list):
        return np.array([record.shape or np.nan for record in found])
    return found


def _announce(properties: LocusProperties) -> None:
    sites, shapes, is_protein = properties
    if np.isinf(sites).all():
        log.info("the gene trees are taken to be true, since their sites are infinite")
        return
    kind = "amino acids" if is_protein.all() else "sites" if is_protein.any() else "sites of DNA"
    known = shapes[~np.isnan(shapes)]
    shape = f" and a gamma shape of {np.median(known):.2g}" if len(known) else ""
    log.info(f"calibrating for a median of {np.median(sites):,.0f} {kind}{shape}")
    if unknown := len(shapes) - len(known):
        log.warning(
            f"the gamma shape of {counted(unknown, 'gene')} is unknown, so shapes around 1 were "
            "tried, and the intervals are wider. Give --shape, or the alignments as --sites"
        )


def _check_whole(sites: Array) -> None:
    if (odd := sites[sites < _FEW_SITES]).size and (odd % 1).any():
        raise InputError(
            f"a gene cannot have {odd[odd % 1 > 0][0]:g} sites; are they swapped with shapes, or "
            "written with a point after the thousands?"
        )


def sites_of(trees: TreeSet, sites: PerGene) -> Array:
    found = _read(sites, "sites", trees, False)
    if isinstance(found, list):
        return np.array([record.sites for record in found])
    _check_whole(found)
    return found


def locus_properties(
    trees: TreeSet, sites: PerGene | Alignments, shape: PerGene | None, protein: bool
) -> LocusProperties:
    """For `trees` as they were read, before any is left out."""
    found = _read(sites, "sites", trees, shape is None)
    is_protein, shapes = np.full(len(trees), protein), np.full(len(trees), np.nan)
    if isinstance(found, list):
        is_protein, shapes = np.array([record.is_protein for record in found]), _shapes(found)
        if protein and not is_protein.any():
            raise InputError(f"{sites}: these loci are DNA, yet they were said to be protein")
        found = np.array([record.sites for record in found], float)
    else:
        _check_whole(found)
    if shape is not None:
        shapes = _shapes(_read(shape, "shape", trees, True))
    properties = LocusProperties(found, shapes, is_protein)
    _announce(properties)
    return properties
