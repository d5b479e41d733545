"""Checking a config, with messages that name the file, the line and the key."""

import difflib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from evaluation.settings.config import Config
from evaluation.settings.document import Key, read_document
from evaluation.storage.layout import CONFIG_FOLDER
from localpp import InputError

PRESETS = {
    "quick": CONFIG_FOLDER / "config.yaml",
    **{
        name: CONFIG_FOLDER / f"{name}.yaml"
        for name in (
            "paper",
            "paper-ml",
            "error-models",
            "studies",
            "calibration",
            "biology",
            "regression",
        )
    },
}
_SECTIONS = {
    "DataSet": "an entry of `real_data`",
    "Experiment": "an experiment",
    "External": "an entry of `external`",
    "Model": "an experiment's `model`",
    "Scoring": "an entry of `scoring`",
    "Treatment": "an entry of `gene_trees`",
}


def schema_text() -> str:
    """config/schema.json, for editors."""
    return json.dumps(Config.model_json_schema(), indent=1) + "\n"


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
        sections = {
            _SECTIONS.get(name, name.lower()): part for name, part in schema["$defs"].items()
        }
        sections["the top"] = schema
        known = {name for part in sections.values() for name in part["properties"]}
        if homes := [name for name, part in sections.items() if key[-1] in part["properties"]]:
            return f"this key belongs in another section: {' or '.join(homes)}"
        near = difflib.get_close_matches(key[-1], sorted(known), 1)
        return "unknown key" + (f"; did you mean {near[0]}?" if near else "")
    if error["type"] == "missing":
        return "this key is required"
    if error["type"] == "string_pattern_mismatch" and key[-1] == "function":
        return "should be `module:name`, such as my_methods:infer for a function in my_methods.py"
    if error["type"] == "string_pattern_mismatch" and key[-1] not in ("url", "sha256"):
        return "a name may hold only letters, digits and _ . + -"
    cause = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if error["type"] == "less_than_equal":
        cause = f"the limit is {error['ctx']['le']:,.0f}"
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


def laid_over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        is_nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = laid_over(base[key], value) if is_nested else value
    return merged


def checked_settings(
    files: Sequence[str | Path], changes: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The files laid over one another, then `changes`, once they are known to make a config.

    Unless a file says what to run, they change the quick run.
    """
    documents = [read_document(file) for file in files]
    places = {key: place for document in documents for key, place in document.places.items()}
    if not {("experiments",), ("real_data",)} & places.keys():
        documents.insert(0, read_document(PRESETS["quick"]))
    data: dict[str, Any] = {}
    for layer in [*(document.data for document in documents), changes or {}]:
        data = laid_over(data, layer)
    try:
        Config.model_validate(data)
    except ValidationError as failure:
        named = ", ".join(map(str, files)) or "config"
        raise InputError(_explained(failure, data, places, named)) from None
    return data


def read_config(*files: str | Path, changes: Mapping[str, Any] | None = None) -> Config:
    return Config.model_validate(checked_settings(files, changes))


def given_config(settings: Mapping[str, Any]) -> Config:
    """From another workflow. Unless they say what to run, the settings change the quick run."""
    if not settings.keys() & {"experiments", "real_data"}:
        return read_config(changes=settings)
    try:
        return Config.model_validate(settings)
    except ValidationError as failure:
        raise InputError(_explained(failure, settings, {}, "the module's config")) from None
