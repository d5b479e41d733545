"""How localpp speaks to its user: one exception and one logger."""

import logging
from collections.abc import Sequence

log = logging.getLogger("localpp")


class InputError(ValueError):
    """A file or an option that cannot be used. The message names the place and the cause."""


def listing(names: Sequence[str], limit: int = 5) -> str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:limit])
    return shown if len(names) <= limit else f"{shown} and {len(names) - limit:,} more"


def counted(number: int, singular: str, plural: str = "") -> str:
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"
