"""The keywords `length_units` and `sites`, which `score` and `infer` share."""

from __future__ import annotations

from typing import NamedTuple, get_args

import numpy as np

from localpp.base.errors import InputError, log
from localpp.base.options import LengthUnits, Options, PerGene
from localpp.base.parallel import thread_count
from localpp.genes.gene_set import Genes
from localpp.genes.lengths import check_lengths
from localpp.genes.long_branches import without_absurd_leaves
from localpp.genes.prepare import as_estimated
from localpp.scoring.table import BranchTable
from localpp.sequences.alignment import Alignments
from localpp.trees.treeset import TreeSet

_USUAL_SITES = 1000


class Units(NamedTuple):
    name: LengthUnits
    sites: PerGene | Alignments | None
    trees: TreeSet | None = None  # the gene trees as their lengths are used, once that is known

    def check(self, options: Options) -> None:
        if self.name not in (choices := get_args(LengthUnits)):
            raise InputError(f"length_units must be one of {choices}, not {self.name!r}")
        if self.name == "coalescent" and self.sites is not None:
            raise InputError("--sites is used only with --length-units substitutions")
        if self.name == "substitutions" and not options["outgroup"]:
            raise InputError("lengths in substitutions need the tree's root: name the --outgroup")

    def with_median_sites(self, genes: Genes, alignments: Alignments | None = None) -> Units:
        """Refuses unusable genes, and so should come before a search."""
        if self.name == "coalescent" or self.trees is not None:
            return self
        assert genes.origin is not None
        trees, reason = genes.origin.trees, "lengths in substitutions come from theirs"
        check_lengths(trees, reason, are_true=True)
        given = alignments if self.sites is None else self.sites
        if given is None:
            log.info(f"the genes are taken to have {_USUAL_SITES:,} sites; --sites says otherwise")
        from localpp.calibration.sources import sites_of

        sites, trees = sites_of(trees, _USUAL_SITES if given is None else given)
        return self._replace(sites=float(np.median(sites)), trees=without_absurd_leaves(trees))

    def applied(self, table: BranchTable, genes: Genes, options: Options) -> BranchTable:
        if self.name == "coalescent":
            return table
        from localpp.scoring.substitutions import with_substitutions

        assert isinstance(self.sites, int | float)
        estimated = as_estimated(genes, table.tree, options, self.trees)
        return with_substitutions(table, estimated, self.sites, thread_count(options["threads"]))
