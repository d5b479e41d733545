"""`localpp estimate`, and `--alignments` in the commands that score."""

import hashlib
import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from localpp.api.estimating import EstimatedTrees, estimated
from localpp.api.inputs import trees_of
from localpp.base.errors import log
from localpp.base.folders import private_temporary_folder, user_cache
from localpp.base.options import Options, ProteinModel
from localpp.base.parallel import thread_count
from localpp.cli.outputs import check_outputs, separator_of, write_outputs
from localpp.estimation.checkpoint import Checkpoint, checkpoint_at
from localpp.estimation.locus import Search
from localpp.reading.alignments.load import read_alignments
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet


def _read(arguments: Namespace) -> Alignments:
    given = {name: getattr(arguments, name) for name in ("partitions", "data")}
    return read_alignments(arguments.alignments, min_coverage=arguments.min_coverage or 0, **given)


def _checkpoint_path(arguments: Namespace) -> Path | None:
    """Beside an output file; if there is none, among the user's caches."""
    for path in (arguments.output, arguments.table):
        is_device = path and (
            path.startswith("/dev/") or os.path.exists(path) > os.path.isfile(path)
        )
        if path and path != "-" and not is_device:
            return Path(f"{path}.resume")
    folder = user_cache("localpp") or private_temporary_folder()
    run = repr([os.getcwd(), arguments.alignments, arguments.partitions]).encode(errors="replace")
    return folder and folder / f"{hashlib.sha256(run).hexdigest()[:16]}.resume"


def _estimated(
    arguments: Namespace, checkpoint: Checkpoint | None, alignments: Alignments
) -> EstimatedTrees:
    search: Search = arguments.search or "thorough"
    model: ProteinModel = arguments.protein_model or "LG"
    # The seed of `infer` and of `calibrate` is for their own draws.
    seed = arguments.seed if arguments.command == "estimate" else 0
    return estimated(alignments, (search, 0, model), seed, arguments.threads, checkpoint)


def estimate(arguments: Namespace) -> None:
    thread_count(arguments.threads)
    outputs = [arguments.output, arguments.table]
    check_outputs(outputs, [*arguments.alignments, arguments.partitions])
    alignments = _read(arguments)
    if len(alignments) == 1:
        log.info("there is one locus; if it is a matrix of several, give its --partitions")
    with checkpoint_at(_checkpoint_path(arguments)) as checkpoint:
        trees = _estimated(arguments, checkpoint, alignments)
        for warning in trees.warnings:
            log.warning(warning)
        texts = [(arguments.output, trees.to_newick())]
        if path := arguments.table:
            texts.append((path, trees.table.text(separator_of(path))))
        elif trees.warnings:
            log.info("--table names these for each locus")
        write_outputs(texts)


@contextmanager
def from_alignments(
    arguments: Namespace, species_trees: TreeSet | None, options: Options
) -> Iterator[tuple[object, Alignments]]:
    """The trees of -i, or else estimated ones, which can be resumed until the block succeeds."""
    alignments = _read(arguments)
    if arguments.input:
        yield arguments.input, alignments
        return
    with checkpoint_at(_checkpoint_path(arguments)) as checkpoint:
        estimator = partial(_estimated, arguments, checkpoint)
        trees = trees_of(alignments, species_trees, options, estimator)
        if trees.warnings:
            log.info("`localpp estimate --table` names these for each locus")
        yield trees, alignments
