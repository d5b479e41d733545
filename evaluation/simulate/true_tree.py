"""A true species tree from a file, and its lengths in coalescent units."""

import io
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evaluation.settings.model import LengthUnits
from evaluation.storage.archives import Archives, Writer
from evaluation.storage.replicate import MODEL_TREE
from evaluation.trees.exchange import with_root_branch_once
from localpp import InputError, TreeSet, read_trees
from localpp.reading.text import is_nexus, read_texts

_PLACE = ("facts",)


class TrueTree(NamedTuple):
    tree: TreeSet  # with its lengths as they were written, and its labels as supports
    place: str

    @classmethod
    def read(cls, source: str | Path | io.BytesIO | io.StringIO) -> "TrueTree":
        texts = list(read_texts(source))
        # The NA of `-t 10` is a label like any other here.
        text = io.BytesIO(b"\n".join(part.utf8 for part in texts).replace(b")NA:", b")0:"))
        text.name = texts[0].file if texts else str(source)
        tree = read_trees(text, supports=False)
        if len(tree) > 1 or len(tree.taxa) < 4:
            raise InputError(
                f"{text.name}: a true tree's file holds one tree, of at least four taxa"
            )
        if not is_nexus(text.getvalue()):  # in which a root's edges share their length
            field = re.search(rb"[\[;](pp1|q1)=", text.getvalue())
            with suppress(InputError):  # labels need not be supports
                text.seek(0)
                tree = read_trees(text, support_field=field[1].decode() if field else None)
        return cls(tree, text.name)

    def store(self, store: Writer) -> None:
        store.trees(MODEL_TREE, self.tree, np.float64)
        store.json(_PLACE, self.place)

    @classmethod
    def stored(cls, archives: Archives) -> "TrueTree":
        return cls(archives.trees(MODEL_TREE), archives.json(_PLACE))

    def in_coalescent_units(
        self, units: LengthUnits | None, population: float, notes: list[str]
    ) -> TreeSet:
        """Without lengths, if those that it has cannot be converted."""
        tree, unknown = self.tree, np.full(len(self.tree.nodes), np.nan)
        if units == "coalescent" and (once := with_root_branch_once(tree)) is not tree:
            tree = once
            notes.append(
                "both edges of the true tree's root have one label and length, as ASTRAL and "
                "localpp write one branch, so that length is taken once; without labels they add up"
            )
        divisor = {"generations": population, "coalescent": 1}.get(units or "", np.nan)
        return replace(tree, lengths=tree.lengths / divisor, supports=unknown)
