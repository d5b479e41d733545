"""The job that joins the batches' records."""

from pathlib import Path

from evaluation.settings.tasks import Gather
from evaluation.storage.records import join_records


def run(
    _: Gather,
    batch_branches: list[Path],
    branches: Path,
    distances: Path,
    attempts: Path,
    notes: Path,
) -> None:
    """A batch's other records lie beside its branches. To name all would overfill a command."""
    for joined in (branches, distances, attempts, notes):
        join_records([file.with_name(joined.name) for file in batch_branches], joined)
