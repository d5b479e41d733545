"""The job that joins the batches' records."""

from pathlib import Path

import pyarrow.parquet as pq

from evaluation import layout
from evaluation.tasks import Gather
from localpp.toolkit import replacing


def _join(parts: list[Path], output: Path) -> None:
    schema = pq.read_schema(parts[0])
    with (
        replacing(output) as temporary,
        pq.ParquetWriter(temporary, schema, compression="zstd") as out,
    ):
        for part in parts:
            out.write_table(pq.read_table(part))


def run(task: Gather) -> None:
    batches = task.inputs
    _join([path.with_name(layout.DISTANCES) for path in batches], task.folder / layout.DISTANCES)
    _join(batches, task.output)
