"""`estimate`, and its result."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, get_args

import numpy as np

from localpp.base.errors import InputError, counted, log
from localpp.base.options import ProteinModel
from localpp.base.parallel import map_in_order, thread_count
from localpp.base.seeds import Seed, locus_generators
from localpp.estimation.checkpoint import Checkpoint, checkpoint_at
from localpp.estimation.locus import LocusEstimate, Search, estimate_locus
from localpp.output.loci import Fit, LocusTable
from localpp.sequences.alignment import Alignment, Alignments
from localpp.trees.gene_tree import GeneTree, LocusTrees, named_trees
from localpp.trees.tree import newick_lines
from localpp.trees.treeset import TreeSet

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class EstimatedTrees(LocusTrees):
    """What `estimate` returns: a tree for each of `alignments`, under the locus's name."""

    bootstrap_trees: tuple[TreeSet, ...] = ()  # of each locus, if they were asked for
    alignments: Alignments = field(kw_only=True)
    _fits: tuple[Fit, ...] = field(kw_only=True)

    @cached_property
    def table(self) -> LocusTable:
        return LocusTable(self.alignments, self, self._fits)

    @property
    def warnings(self) -> list[str]:
        """The sequences and loci that stand out, by gaps, composition or a very long branch."""
        return self.table.warnings

    def to_newick(self) -> str:
        """A tree on each line, with supports and lengths."""
        return newick_lines(self)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each locus, in the order of the trees."""
        import pandas as pd

        return pd.DataFrame(self.table.columns)


def _digest(alignment: Alignment) -> int:
    """Of all that an estimate reads: not the names."""
    digest = hashlib.sha256(f"{alignment.alphabet.name} {alignment.codes.shape}".encode())
    digest.update(np.ascontiguousarray(alignment.codes).data)
    return int.from_bytes(digest.digest())


def estimated(
    alignments: Alignments,
    settings: tuple[Search, int, ProteinModel],
    seed: Seed | Sequence[Seed],
    threads: int | None,
    checkpoint: Checkpoint | None,
) -> EstimatedTrees:
    """As `estimate`, with a checkpoint that may outlast it."""
    search, bootstrap, protein_model = settings
    rng_of = locus_generators(seed, len(alignments))

    def estimate_at(position: int) -> tuple[Sequence[str], LocusEstimate]:
        alignment = alignments[position].with_data()
        digest = _digest(alignment)
        # A stream that follows the sequences gives a locus one tree, whatever others come with it.
        rng = rng_of(position if isinstance(seed, Sequence) else digest)
        key = checkpoint.key(digest, settings, rng.bit_generator.state) if checkpoint else b""
        if not checkpoint or (found := checkpoint.get(key)) is None:
            found = estimate_locus(alignment, search, bootstrap, rng, protein_model)
            if checkpoint:
                checkpoint.add(key, found)
        return alignment.taxa, found

    positions, activity = range(len(alignments)), "Estimating gene trees"
    fits, bootstraps = [], []

    def trees() -> Iterator[tuple[Sequence[str], GeneTree]]:
        for taxa, found in map_in_order(estimate_at, positions, thread_count(threads), activity):
            fits.append(Fit(found.model, found.shape, found.log_likelihood))
            if bootstrap:
                bootstraps.append(TreeSet.topologies(taxa, found.bootstrap))
            yield taxa, found.tree

    fields = vars(named_trees(alignments.names, trees()))
    if checkpoint and checkpoint.reused:
        log.info(f"took {counted(checkpoint.reused, 'gene tree')} from {checkpoint.path}")
    return EstimatedTrees(
        **fields, bootstrap_trees=tuple(bootstraps), alignments=alignments, _fits=tuple(fits)
    )


def estimate(
    alignments: Alignments,
    *,
    search: Search = "thorough",
    protein_model: ProteinModel = "LG",
    bootstrap: int = 0,
    seed: Seed | Sequence[Seed] = 0,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> EstimatedTrees:
    """Estimate each locus's gene tree by maximum likelihood, with supports from 0 to 100.

    DNA is fitted with GTR and amino acids with `protein_model`, both with gamma rates. The
    `"fast"` search only interchanges neighbours, and leaves identical sequences as a polytomy.
    `"supermatrix"` is such a search in little memory, for many loci joined end to end, and `"nj"`
    joins neighbours on distances instead; neither has supports of its own.

    With `bootstrap`, each locus also gets that many bootstrap trees, and its supports come from
    them. `seed` may be a list with one for each locus. The same seed gives the same trees on any
    number of `threads`; by default there is one for each core.

    Finished loci are kept in the file `checkpoint` until all are done, and a call that finds them
    there, with the same sequences, settings and version, does not estimate them again.
    """
    if not isinstance(alignments, Alignments):
        raise TypeError(f"give what `read_alignments` returns, not {type(alignments).__name__}")
    for name, value, kind in (("search", search, Search), ("model", protein_model, ProteinModel)):
        if value not in get_args(kind):
            raise InputError(f"{name} must be one of {', '.join(get_args(kind))}, not {value!r}")
    if bootstrap < 0:
        raise InputError(f"the number of bootstrap trees must be 0 or more, not {bootstrap}")
    if not len(alignments):
        raise InputError("there is no alignment to estimate a tree from")
    with checkpoint_at(checkpoint) as kept:
        return estimated(alignments, (search, bootstrap, protein_model), seed, threads, kept)
