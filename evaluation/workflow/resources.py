"""Keeping a cluster's accounts and queues as text.

Snakemake reads a resource as a Python expression, and adds numbers up over the jobs of a group. So
the account 123 would reach the scheduler as 246, and the account 2024-1 as 2023.
"""

import re
from typing import Any

NAMES = ("account", "queue", "slurm_account", "slurm_partition", "clusters", "qos")
_NUMERIC_NAME = re.compile(rf"((?:.*[:=])?(?:{'|'.join(NAMES)})=)([0-9][\w.+-]*)")


def with_names_quoted(word: str) -> str:
    """For a word of the command line, before Snakemake can drop a leading zero."""
    found = _NUMERIC_NAME.fullmatch(word)
    return f"{found[1]}'{found[2]}'" if found else word


def keep_names_as_text(default_resources: Any) -> None:
    """For those that come from a profile, or through Snakemake's own command."""
    for name in NAMES:
        if name in (default_resources or {}) and isinstance(default_resources[name].raw, int):
            default_resources[name] = str(default_resources[name].raw)
