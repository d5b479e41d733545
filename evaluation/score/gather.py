"""The job that joins the batches' records."""

from pathlib import Path

from evaluation.settings.tasks import Task
from evaluation.storage.records import join_records


def run(
    _: Task,
    batch_branches: list[Path],
    batch_distances: list[Path],
    batch_attempts: list[Path],
    batch_notes: list[Path],
    branches: Path,
    distances: Path,
    attempts: Path,
    notes: Path,
) -> None:
    join_records(batch_branches, branches)
    join_records(batch_distances, distances)
    join_records(batch_attempts, attempts)
    join_records(batch_notes, notes)
