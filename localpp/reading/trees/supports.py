"""Support values, from the text that follows each internal node."""

import math
import re
from functools import cache

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import InputError, log
from localpp.compiling.jit import standalone
from localpp.reading.trees.tokens import COLON, NINE, SLASH, ZERO, read_length

# A position in a label such as 80.5/95, counted from 1, or the key of a key=value annotation.
SupportField = int | str
LAST_FIELD = 0

_USUAL_KEYS = ("support", "bootstrap", "bs", "b", "posterior", "prob", "pp", "pp1", "label")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = re.compile(r"""(?:^|\))\s*(?:\[[^\]]*\]\s*)*('[^']*'|"[^"]*"|[^:\[)]+)""")
_BARE_COMMENT = re.compile(rf"\[\s*({_NUMBER}(?:/{_NUMBER})*)\s*\]")
_RICH_NEWICK = re.compile(rf"^[^:\[']*:[^:\[)]*:({_NUMBER})")
_KEY_VALUE = re.compile(rf"""([\w%.-]+)\s*=\s*["']?({_NUMBER}(?:/{_NUMBER})*)""")


@cache
def _numbers(label: str) -> tuple[float, ...]:
    """The fields of a label, with NaN for words; empty if none is a number."""
    fields = [field.strip().rstrip("%") for field in label.strip("'\" \t").split("/")]
    numbers = tuple(float(field) if re.fullmatch(_NUMBER, field) else math.nan for field in fields)
    return () if all(map(math.isnan, numbers)) else numbers


def _fields(suffix: str, key: str | None) -> tuple[float, ...]:
    if key is None:
        for pattern in (_LABEL, _BARE_COMMENT, _RICH_NEWICK):
            for label in pattern.findall(suffix):
                if numbers := _numbers(label):
                    return numbers
    annotations = {name.lower(): value for name, value in _KEY_VALUE.findall(suffix)}
    wanted = _USUAL_KEYS if key is None else (key.lower(),)
    return next((_numbers(annotations[name]) for name in wanted if name in annotations), ())


@standalone
def _read_plain_labels(
    text: Array, suffixes: Array, position: int, supports: Array, is_read: Array
) -> int:
    """Read labels such as 95 and 80.5/95, which nearly all are, and return the most fields."""
    most_fields = 0
    for node in range(len(suffixes)):
        at, end, fields, support = suffixes[node, 0], suffixes[node, 1], 0, math.nan
        while at < end and ZERO <= text[at] <= NINE:
            at, number = read_length(text, at)
            fields += 1
            if position == fields or position == LAST_FIELD:
                support = number
            if at == end or text[at] == COLON:
                supports[node], is_read[node] = support, True
                most_fields = fields if fields > most_fields else most_fields
            if text[at] != SLASH:
                break
            at += 1
    return most_fields


def read_supports(text: bytes, suffixes: Array, field: SupportField, file: str) -> Array:
    supports = np.full(len(suffixes), np.nan)
    key, position = (field, LAST_FIELD) if isinstance(field, str) else (None, field)
    is_read, most_fields = suffixes[:, 1] <= suffixes[:, 0], 0
    if key is None:
        codes = np.frombuffer(text, np.uint8)
        most_fields = _read_plain_labels(codes, suffixes, int(position), supports, is_read)
    labelled = np.flatnonzero(~is_read)
    for node, (start, end) in zip(labelled.tolist(), suffixes[labelled].tolist(), strict=True):
        numbers = _fields(text[start:end].translate(None, b"\r\n").decode(), key)
        most_fields = max(most_fields, len(numbers))
        if numbers and position <= len(numbers):
            supports[node] = numbers[position - 1]
    _numbers.cache_clear()
    if position > most_fields > 0:
        raise InputError(
            f"{file}: no support label has a field {position}; they have {most_fields}"
        )
    if position == LAST_FIELD and most_fields > 1:
        log.info(
            f"support labels have {most_fields} fields and the last was used; "
            "--support-field chooses another"
        )
    return supports
