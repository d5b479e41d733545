"""The file that says which samples belong to which species."""

import csv
import os
import re
from collections.abc import Collection, Mapping

from localpp.base.errors import InputError
from localpp.base.options import SampleMap
from localpp.reading.tables.sample_sheet import Entry, sheet_entries
from localpp.reading.text import read_texts
from localpp.reading.trees.newick import clean_name
from localpp.trees.treeset import name_key

_QUOTED = r"""'(?:[^']|'')*'|"(?:[^"]|"")*\""""
_COLON_LINE = re.compile(rf"""\s*({_QUOTED}|[^:\t"][^:\t]*?)\s*:(.*)""")


def _split(line: str, separators: str) -> list[str]:
    pattern = rf"\s*({_QUOTED}|[^{separators}]+)"
    return [name for word in re.findall(pattern, line) if (name := clean_name(word))]


def columns_of(line: str) -> list[str]:
    for separator in "\t,;":
        if separator in re.sub(_QUOTED, "", line):
            if '"' in line:
                return [
                    n for c in next(csv.reader([line], delimiter=separator)) if (n := clean_name(c))
                ]
            return _split(line, separator)
    return _split(line, r"\s")


def _two_column_entries(rows: list[Entry], samples: Collection[str]) -> list[Entry]:
    """The column that names more gene-tree leaves holds the samples. A header is dropped."""
    keys = {name_key(sample).casefold() for sample in samples}

    def is_sample(name: str) -> bool:
        return name_key(name).casefold() in keys

    if len({b for _, _, b in rows if is_sample(b)}) > len({a for _, a, _ in rows if is_sample(a)}):
        rows = [(place, second, first) for place, first, second in rows]
    return rows if not rows or is_sample(rows[0][1]) else rows[1:]


def _file_entries(path: str | os.PathLike[str], samples: Collection[str]) -> list[Entry]:
    entries: list[Entry] = []
    pairs: list[Entry] = []
    keys = set(map(name_key, samples))
    for text in read_texts(path):
        content = text.utf8.decode(errors="replace")
        if (sheet := sheet_entries(content, text.file, samples)) is not None:
            entries += sheet
            continue
        for number, line in enumerate(content.splitlines(), 1):
            place, columns = f"{text.file}, line {number}", columns_of(line)
            if not columns or line.lstrip().startswith("#"):
                continue
            colon_in_sample = len(columns) == 2 and any(
                ":" in c and name_key(c) in keys for c in columns
            )
            # A spreadsheet quotes `species:a` as one cell.
            unquoted = "\t".join(columns) if re.match(r'"[^":]+:[^"]+"', line) else line
            listed = _COLON_LINE.fullmatch(line) or _COLON_LINE.fullmatch(unquoted)
            if listed and not colon_in_sample:
                names = _split(listed[2], ",;\t")
                if not keys.intersection(map(name_key, names)):
                    names += _split(listed[2], r",;\s") if " " in listed[2].strip() else []
                entries += [(place, name, clean_name(listed[1])) for name in names]
            elif len(columns) == 2:
                pairs.append((place, columns[0], columns[1]))
            elif len(columns) > 2 and columns[1].isdecimal():
                if int(columns[1]) != len(columns) - 2:
                    raise InputError(
                        f"{place}: {columns[0]} is said to have {columns[1]} samples, "
                        f"but {len(columns) - 2} follow"
                    )
                entries += [(place, name, columns[0]) for name in columns[2:]]
            elif entries or pairs or keys.intersection(map(name_key, columns)):
                raise InputError(
                    f"{place}: expected 'species:a,b,c', 'species 3 a b c', two columns, or a "
                    "header with 'sample' and 'species', "
                    f"but found {line.strip()[:60]!r}"
                )
    entries += _two_column_entries(pairs, samples)
    if not entries:
        raise InputError(f"{path}: the file maps no sample to a species")
    return entries


def read_sample_map(source: SampleMap, samples: Collection[str]) -> dict[str, str]:
    """Each sample's species. `samples`, the gene trees' leaves, tell two columns apart."""
    if isinstance(source, Mapping):
        entries = [
            ("the sample map", sample, species)
            for species, members in source.items()
            for sample in ([members] if isinstance(members, str) else members)
        ]
    else:
        entries = _file_entries(source, samples)
    species_of: dict[str, str] = {}
    for place, sample, species in entries:
        earlier = species_of.setdefault(name_key(sample), species)
        if name_key(earlier) != name_key(species):
            raise InputError(f"{place}: the sample {sample} is in both {earlier} and {species}")
    return species_of
