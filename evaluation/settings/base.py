"""The types that every section of the config is made of."""

import re
from datetime import date
from types import NoneType
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

Item = TypeVar("Item")
_EXPONENT = re.compile(r"\d+\.?\d*e\+?\d{1,2}", re.IGNORECASE)


def _as_text(value: Any) -> Any:
    """YAML reads `true`, `2024` and `2027-01-05` as other types, and all are natural names."""
    return str(value).lower() if isinstance(value, int | float | date) else value


def _as_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and "," in value:
        raise ValueError("should be a number without a comma, such as 1000 or 0.5")
    return float(value) if isinstance(value, str) and _EXPONENT.fullmatch(value) else value


def _as_list(value: Any) -> Any:
    """`genes: 20` means `[20]`, and `genes: 50, 200` means `[50, 200]`."""
    if isinstance(value, str):
        return value.split(", ")
    return [value] if isinstance(value, int | float) else value


def _digits_as_number(value: Any) -> Any:
    """Snakemake's `--config` gives nested values as text."""
    return int(value) if isinstance(value, str) and value.isdecimal() else value


NUMBER, DIGITS = BeforeValidator(_as_number), BeforeValidator(_digits_as_number)

# Names become folders, so they are plain. Free text goes in `title`.
Name = Annotated[
    str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.+-]{0,79}$"), BeforeValidator(_as_text)
]
Text = Annotated[str, BeforeValidator(_as_text)]
Whole = Annotated[int, Field(ge=0), NUMBER]
Count = Annotated[int, Field(ge=1), NUMBER]
Real = Annotated[float, NUMBER]
Positive = Annotated[float, Field(gt=0), NUMBER]
NonNegative = Annotated[float, Field(ge=0), NUMBER]
Share = Annotated[float, Field(ge=0, le=1), NUMBER]
ShareBelowOne = Annotated[float, Field(ge=0, lt=1), NUMBER]
AnyNumberOf = Annotated[tuple[Item, ...], BeforeValidator(_as_list)]
OneOrMore = Annotated[tuple[Item, ...], Field(min_length=1), BeforeValidator(_as_list)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,  # a job checks only its own task
    )

    @model_validator(mode="before")
    @classmethod
    def _without_blanks(cls, data: Any) -> Any:
        """A key with nothing after it counts as left out, unless null is one of its values."""
        if not isinstance(data, dict):
            return {} if data is None else data
        never_null = {
            name
            for name, field in cls.model_fields.items()
            if NoneType not in get_args(field.annotation)
        }
        return {k: value for k, value in data.items() if value is not None or k not in never_null}
