"""Checking a config, with messages that name the file, the line and the key."""

import difflib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from evaluation.layout import CONFIG_FOLDER
from evaluation.settings.config import Config
from localpp import InputError

Key = tuple[str, ...]


def schema_text() -> str:
    """config/schema.json, for editors."""
    return json.dumps(Config.model_json_schema(), indent=1) + "\n"


def _places(path: Path) -> dict[Key, str]:
    """Where each key stands. YAML would let a repeated key silently replace the first."""
    places: dict[Key, str] = {}
    pending: list[tuple[Key, Any]] = [((), yaml.compose(path.read_bytes(), yaml.SafeLoader))]
    while pending:
        above, node = pending.pop()
        if isinstance(node, yaml.MappingNode) and len(above) < 10:
            for name, value in node.value:
                key, place = (*above, str(name.value)), f"{path}, line {name.start_mark.line + 1}"
                if key in places:
                    raise InputError(f"{place}: {'.'.join(key)} is given twice")
                places[key] = place
                pending.append((key, value))
    return places


def _key_of(error: ErrorDetails, data: Any) -> Key:
    """The error's location, less the names that pydantic adds for the members of a union."""
    key = []
    step: Any
    for step in error["loc"]:
        if (isinstance(data, Mapping) and step in data) or (
            isinstance(data, list) and isinstance(step, int) and step < len(data)
        ):
            key.append(str(step))
            data = data[step]
    return (*key, str(error["loc"][-1])) if error["type"] == "missing" else tuple(key)


def _cause(error: ErrorDetails, key: Key) -> str:
    if error["type"] == "extra_forbidden":
        schema = Config.model_json_schema()
        known = {
            name for part in (schema, *schema["$defs"].values()) for name in part["properties"]
        }
        if key[-1] in known:
            return "this key belongs in another section"
        near = difflib.get_close_matches(key[-1], sorted(known), 1)
        return "unknown key" + (f"; did you mean {near[0]}?" if near else "")
    if error["type"] == "missing":
        return "this key is required"
    if error["type"] == "string_pattern_mismatch" and key[0] != "model_tree":
        return "a name may hold only letters, digits and _ . + -"
    cause = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    is_plain = not isinstance(error["input"], Mapping | list)
    return f"{cause}, not {error['input']!r}" if is_plain else cause


def _explained(failure: ValidationError, data: Any, places: dict[Key, str], files: str) -> str:
    causes: dict[Key, str] = {}
    for error in failure.errors():
        key = _key_of(error, data)
        causes.setdefault(key, _cause(error, key))
    lines = []
    for key, cause in causes.items():
        if not any(other[: len(key)] == key != other for other in causes):
            enclosing = (key[:depth] for depth in range(len(key), 0, -1))
            place = next((places[part] for part in enclosing if part in places), files)
            lines.append(": ".join(filter(None, (place, ".".join(key), cause))))
    return "\n".join(lines)


def _laid_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        is_nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _laid_over(base[key], value) if is_nested else value
    return merged


def load_config(given: Mapping[str, Any], files: Sequence[str | Path] = ()) -> Config:
    """`given` is what Snakemake read from `files` and `--config`.

    Unless a file says what to run, it changes the quick run.
    """
    places = {key: place for file in files for key, place in _places(Path(file)).items()}
    data = dict(given)
    if not {("experiments",), ("real_data",)} & places.keys():
        data = _laid_over(yaml.safe_load((CONFIG_FOLDER / "config.yaml").read_bytes()), given)
    try:
        return Config.model_validate(data)
    except ValidationError as failure:
        named = ", ".join(map(str, files)) or "config"
        raise InputError(_explained(failure, data, places, named)) from None


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Snakemake reads the same files, but does not say where one is broken."""
    try:
        given = yaml.safe_load(Path(path).read_bytes().decode())
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8; save it as UTF-8") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: this is not YAML: {error}") from None
    if not isinstance(given, dict):
        raise InputError(f"{path}: a config is a set of keys with values")
    return given


def read_config(path: str | Path) -> Config:
    return load_config(read_yaml(path), [path])
