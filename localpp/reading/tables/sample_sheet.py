"""A table of samples with a header, in which other columns may stand among the two that matter."""

import csv
import io
import re
from collections.abc import Collection

from localpp.base.errors import InputError, listing
from localpp.reading.trees.newick import clean_name
from localpp.trees.treeset import name_key

Entry = tuple[str, str, str]  # where it stands, a sample, and its species
_Row = tuple[int, list[str]]  # its line and its cells

# Headings without case, spaces or punctuation, the surest first.
_SPECIES_HEADINGS = (
    *("species", "speciesname", "scientificname", "speciesid", "organism", "binomial"),
    *("taxon", "taxonname", "taxa", "population"),
)
_SAMPLE_HEADING = re.compile(r"(?:sample|individual|specimen|tip|leaf)s?(?:id|name|label)?")


def _heading(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell).lower()


def _rows(text: str, separator: str) -> list[_Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows = ((reader.line_num, list(map(clean_name, cells))) for cells in reader)
    try:
        return [(line, cells) for line, cells in rows if any(cells)]
    except csv.Error:  # no table with this separator
        return []


def _is_header(cells: list[str], separator: str) -> bool:
    headings = list(map(_heading, cells))
    has_species = any(heading in _SPECIES_HEADINGS for heading in headings)
    has_samples = any(map(_SAMPLE_HEADING.fullmatch, headings))
    if separator == " ":  # or a title with the word "species" would pass
        return has_species and has_samples
    return (has_species and len(cells) > 1) or (has_samples and len(cells) > 2)


def _is_leaf(cell: str, leaves: Collection[str]) -> bool:
    return name_key(cell).casefold() in leaves


def _table(text: str, leaves: Collection[str]) -> list[_Row]:
    """The last header before any leaf and the rows under it; nothing if there is no such header."""
    for separator in "\t,; ":
        rows = _rows(text, separator)
        with_leaf = (n for n, row in enumerate(rows) if any(_is_leaf(c, leaves) for c in row[1]))
        for start in reversed(range(next(with_leaf, 0))):
            if _is_header(rows[start][1], separator):
                header = rows[start]
                body = (row for row in rows[start + 1 :] if row[1] != header[1])
                return [header, *(row for row in body if not row[1][0].startswith("#"))]
    return []


def sheet_entries(text: str, file: str, samples: Collection[str]) -> list[Entry] | None:
    """None if the text is no such table. The column that names most leaves has the samples."""
    leaves = {name_key(sample).casefold() for sample in samples}
    table = _table(text, leaves)
    if not table:
        return None
    (header_line, header), headings = table[0], list(map(_heading, table[0][1]))
    body = [(line, cells + [""] * len(header)) for line, cells in table[1:]]
    named = [headings.index(heading) for heading in _SPECIES_HEADINGS if heading in headings]
    if not named:
        raise InputError(
            f"{file}, line {header_line}: no column is headed 'species'; "
            f"the headings are {listing(header, 10)}"
        )

    def merit(column: int) -> tuple[int, bool, bool]:
        matches = len({cells[column] for _, cells in body if _is_leaf(cells[column], leaves)})
        return matches, column != named[0], bool(_SAMPLE_HEADING.fullmatch(headings[column]))

    sample = max(range(len(header)), key=merit)
    species = next((column for column in named if column != sample), None)
    if species is None and len(header) == 2:  # as in "taxon, group": the other is the species
        return None
    species = sample if species is None else species
    genus = headings.index("genus") if "genus" in headings else None
    entries = []
    for line, cells in body:
        place, name = f"{file}, line {line}", cells[species]
        if name in ("", "NA") and _is_leaf(cells[sample], leaves):
            raise InputError(f"{place}: the sample {cells[sample]} has no species")
        # Beside a column of genera, "species" may be the epithet alone, which genera can share.
        if genus is not None and name.islower() and name.isalpha() and cells[genus]:
            name = f"{cells[genus]}_{name}"
        if cells[sample] and cells[species]:
            entries.append((place, cells[sample], name))
    return entries
