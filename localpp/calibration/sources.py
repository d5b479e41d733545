"""Each gene's sites and gamma shape, from whatever the user gave: numbers, files or folders."""

import os
from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, counted, log
from localpp.base.options import PerGene
from localpp.calibration.records import Records, as_sequenced, record_of
from localpp.calibration.templates import LocusProperties
from localpp.genes.pairing import in_order, paired
from localpp.reading.alignments.partitions import is_partition_file, loci_among, parse_partitions
from localpp.reading.alignments.run_logs import Record
from localpp.reading.tables.gene_values import GeneValues, parse_gene_values
from localpp.reading.text import Text
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet

Sites = PerGene | Alignments
_FEW_SITES = 30  # below this, a fraction is a mistake and not an average
_HEADINGS = {"sites": ("length", "sites", "nsites", "bp", "size"), "shape": ("shape", "alpha")}


def _checked(values: Iterable[float], kind: str) -> list[float]:
    checked = list(values)
    for value in checked:
        if not isinstance(value, Real) or isinstance(value, bool) or not value > 0:
            raise InputError(f"{kind} must be a number above 0, not {value!r}")
    return checked


def _values_in(text: Text, kind: str) -> GeneValues:
    if kind == "sites" and is_partition_file(text):
        loci = loci_among(parse_partitions(text, None), None, text.file)
        return GeneValues(text.file, [len(one.sites) for one in loci], [one.name for one in loci])
    return parse_gene_values(text, _HEADINGS[kind])


def _read(given: Sites, kind: str, trees: TreeSet, wants_shape: bool) -> Array | list[Record]:
    """A value for each tree, or from alignments and logs a record for each."""
    if isinstance(given, Alignments):
        positions = paired(trees, given.names, "the alignments")
        return [record_of(given[position], wants_shape) for position in positions]
    if isinstance(given, str | os.PathLike):
        records = Records(os.fspath(given), kind == "sites")
        if records.lone_text is None:
            return records.of(trees, wants_shape)
        found = _values_in(records.lone_text, kind)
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


def sites_of(trees: TreeSet, sites: Sites) -> tuple[Array, TreeSet]:
    """Each gene's sites, and the trees with lengths that hold for such sites."""
    found = _read(sites, "sites", trees, False)
    if isinstance(found, list):
        return np.array([record.sites for record in found]), as_sequenced(trees, found)
    _check_whole(found)
    return found, as_sequenced(trees, None)


def locus_properties(
    trees: TreeSet, sites: Sites, shape: PerGene | None, protein: bool
) -> tuple[LocusProperties, TreeSet]:
    """For `trees` as they were read, before any is left out. Returns them as `sites_of` does."""
    found = _read(sites, "sites", trees, shape is None)
    sequenced = as_sequenced(trees, found if isinstance(found, list) else None)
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
    return properties, sequenced
