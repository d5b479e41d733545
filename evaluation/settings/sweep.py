"""Setting one number in a section of the config, by the path that `sweep` gives."""

from functools import reduce
from typing import Any, TypeVar

from pydantic import ValidationError

from evaluation.settings.base import Section

AnySection = TypeVar("AnySection", bound=Section)


def with_value(section: AnySection, path: list[str], value: float, setting: str) -> AnySection:
    """`path` leads from the section to the number. `setting` is its name in `sweep`."""
    unknown = ValueError(
        f"`sweep.{setting}` is not a setting of `model` that takes a number, nor one of an entry "
        "of `gene_trees` or `scoring`, such as gene_trees.NAME.sites"
    )
    data = section.model_dump()
    within: Any = data
    for key in path[:-1]:
        within[key] = within.get(key) or {}  # a section that was left out
        if not isinstance(within := within[key], dict):
            raise unknown
    within[path[-1]] = value
    try:
        checked = type(section).model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
        if error["type"] == "extra_forbidden":
            raise unknown from None
        if error["type"] == "missing":
            raise ValueError(f"`sweep.{setting}` needs `{error['loc'][-1]}` beside it") from None
        if error["type"] == "value_error":
            raise ValueError(f"`sweep.{setting}` at {value:g}: {error['ctx']['error']}") from None
        cause = error["msg"].removeprefix("Input ")
        raise ValueError(f"`sweep.{setting}` {cause}, not {value:g}") from None
    stored: Any = reduce(dict.__getitem__, path, checked.model_dump())
    if type(stored) not in (int, float):
        raise unknown
    return section.model_copy(update={path[0]: getattr(checked, path[0])})
