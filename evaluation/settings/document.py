"""A config file as people type it: any encoding, with each value as written and each key's line."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from localpp import InputError
from localpp.reading.text import read_texts

Key = tuple[str, ...]
_MOST_VALUES = 1_000_000  # a few lines of aliases can stand for billions
_DEEPEST = 20
_MERGE = "tag:yaml.org,2002:merge"
_PLAIN_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")


class Document(NamedTuple):
    data: dict[str, Any]
    places: dict[Key, str]  # the file and line of each key


def _scalar(node: yaml.ScalarNode) -> Any:
    """YAML would make `no` false, `010` eight and `1.10` a shorter name. Such values stay text,
    and the key that they belong to decides what they mean."""
    kind = node.tag.rpartition(":")[2]
    if kind == "null":
        return None
    if kind == "bool" and node.value.lower() in ("true", "false"):
        return node.value.lower() == "true"
    if kind == "int" and _PLAIN_WHOLE.fullmatch(node.value):
        return int(node.value)
    return node.value


class _Reader:
    def __init__(self, path: str | Path, text: str) -> None:
        self.path, self.loader = path, yaml.SafeLoader(text)
        self.places: dict[Key, str] = {}
        self.values_left = _MOST_VALUES

    def _place(self, node: yaml.Node) -> str:
        return f"{self.path}, line {node.start_mark.line + 1}"

    def _name(self, node: yaml.Node) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise InputError(f"{self._place(node)}: a key is expected here; quote text with braces")
        if node.tag.endswith(":float"):  # a condition's name seeds it, so it keeps this spelling
            return str(self.loader.construct_yaml_float(node))
        return str(node.value).lower() if isinstance(_scalar(node), bool) else str(node.value)

    def _mapping(self, node: yaml.MappingNode, above: Key) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for name, value in node.value:
            if name.tag == _MERGE:
                for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                    if not isinstance(source, yaml.MappingNode):
                        raise InputError(f"{self._place(name)}: `<<` takes a set of keys")
                    merged = self.value(source, (*above, "<<")) | merged
                continue
            key = (*above, self._name(name))
            if key[-1] in own:
                raise InputError(f"{self._place(name)}: {'.'.join(key)} is given twice")
            self.places[key] = self._place(name)
            own[key[-1]] = self.value(value, key)
        return merged | own

    def value(self, node: yaml.Node, key: Key = ()) -> Any:
        self.values_left -= 1
        if self.values_left < 0 or len(key) > _DEEPEST:
            raise InputError(f"{self._place(node)}: this is too large or too deep for a config")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node)
        return [self.value(item, (*key, str(index))) for index, item in enumerate(node.value)]


def read_document(path: str | Path) -> Document:
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder, not a config")
    text = b"".join(part.utf8 for part in read_texts(path)).decode(errors="replace")
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs, and YAML may not
        text = text.replace("\t", " ")
    try:
        reader = _Reader(path, re.sub(r"(?m)[ \t]+(?=\r?$)", "", text))
        top = reader.loader.get_single_node()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = "use spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        raise InputError(f"{path}, line {line}: this is not YAML: {cause}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: this is not YAML: {error}") from None
    if not isinstance(top, yaml.MappingNode):
        raise InputError(f"{path}: a config is a set of keys with values")
    return Document(reader.value(top), reader.places)
