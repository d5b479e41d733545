"""What a run keeps: Parquet records, TSV tables and run.json. docs/results.md has the formats."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from localpp import InputError
from localpp.base.files import replacing, table_text

FORMAT_VERSION = 1
_VERSION_KEY = b"localpp_format"
# The columns that say what was scored, and how. The last two follow from the others.
CASE = [
    "experiment",
    "condition",
    "genes",
    "species_tree",
    "inferred_from",
    "gene_trees",
    "scoring",
]
LABELS = [*CASE, "error_model", "model_tree"]
_TEXT = [name for name in LABELS if name != "genes"]
_TEXT_IN_TABLES = [*_TEXT, "method", "against", "message", "agrees", "consistent", "case", "caveat"]

_PLACE: dict[str, type] = dict.fromkeys(LABELS, str) | {"genes": int, "replicate": int}
BRANCH_NUMBERS = (
    "f1",
    "f2",
    "f3",
    "length",
    "length_low",
    "length_high",
    "asymmetry_p_holm",
    "polytomy_p",
)
SUPPORT_COLUMNS = ["support1", "support2", "support3"]
BRANCH_COLUMNS = (
    _PLACE
    | {"branch": str, "true_topology": int}
    | dict.fromkeys(["true_length", *SUPPORT_COLUMNS, *BRANCH_NUMBERS, "prior_rate"], float)
    | {"misfit": float}  # of a calibration: 1 or 0
    | {"terminal_log_error": float}  # the whole tree's, of lengths in substitutions
)
DISTANCE_COLUMNS = _PLACE | {"metric": str, "distance": float, "trees": int}
ATTEMPT_COLUMNS = _PLACE | {
    "method": str,
    "core_seconds": float,
    "megabytes": float,
    "message": str,
    "gene_tree_seconds": float,  # to estimate those that a species tree method was given
}
NOTE_COLUMNS = {"experiment": str, "condition": str, "replicate": int, "message": str}


def _check_version(path: Path, version: object) -> None:
    if version is None:
        raise InputError(f"{path}: this is not a record of a localpp run")
    if str(version) != str(FORMAT_VERSION):
        raise InputError(f"{path}: it has format {version}, which needs a newer localpp")


def require_columns(path: Path, table: pd.DataFrame, columns: list[str]) -> None:
    if absent := [name for name in columns if name not in table]:
        raise InputError(f"{path}: it has no column {absent[0]}")


def write_records(rows: list[pd.DataFrame], columns: dict[str, type], path: Path) -> None:
    """The types are given, so that a batch with no rows can be joined to the others."""
    kinds = {str: pa.large_string(), int: pa.int64(), float: pa.float64()}
    schema = pa.schema({name: kinds[kind] for name, kind in columns.items()})
    table = schema.empty_table()
    if rows:
        table = pa.Table.from_pandas(pd.concat(rows), schema, preserve_index=False)
    stamped = table.replace_schema_metadata({_VERSION_KEY: str(FORMAT_VERSION)})
    with replacing(path) as temporary:
        pq.write_table(stamped, temporary, compression="zstd")


def join_records(parts: list[Path], path: Path) -> None:
    """One part at a time, so that the whole need not fit in memory."""
    schema = pq.read_schema(parts[0])
    with (
        replacing(path) as temporary,
        pq.ParquetWriter(temporary, schema, compression="zstd") as joined,
    ):
        for part in parts:
            joined.write_table(pq.read_table(part))


def read_records(path: Path, experiment: str | None = None) -> pd.DataFrame:
    try:
        schema = pq.read_schema(path)
        version = (schema.metadata or {}).get(_VERSION_KEY)
        _check_version(path, version and version.decode())
        chosen = [("experiment", "==", experiment)] if experiment else None
        labels = [name for name in _TEXT if name in schema.names]
        return pq.read_table(path, filters=chosen, read_dictionary=labels).to_pandas()
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot read these records: {error}") from None


def write_text(text: str, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode())


def write_table(table: pd.DataFrame, path: Path) -> None:
    write_text(table_text(table, digits=6), path)


def read_table(path: Path) -> pd.DataFrame:
    """Labels stay text, even `true`, `NA` or `0.5`, and lose the mark that protects them."""
    text = dict.fromkeys(_TEXT_IN_TABLES, str)
    try:
        table = pd.read_csv(path, sep="\t", dtype=text, keep_default_na=False, na_values=[""])
    except ValueError as error:
        raise InputError(f"{path}: cannot read this table: {error}") from None
    if table.empty:  # with no row to tell by, numbers would pass for text
        table = table.astype(dict.fromkeys(table.columns.difference(_TEXT_IN_TABLES), float))
    for name in table.columns.intersection(_TEXT_IN_TABLES):
        table[name] = table[name].fillna("").str.removeprefix("'")
    return table


def read_run(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise InputError(
            f"{path.parent}: no finished run is here ({path.name} is absent)"
        ) from None
    except ValueError as error:
        raise InputError(f"{path}: this is not JSON: {error}") from None
    _check_version(path, record.get("format") if isinstance(record, dict) else None)
    return dict(record)
