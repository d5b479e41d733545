"""A calibration's verdict, values and notes, as one NHX comment on the root of a Newick tree.

That is the one place where ETE, FigTree and IQ-TREE all accept a comment. Each field lists a
column, and a note is written as one word, since some readers cut at punctuation even there.
"""

import re
import zlib
from typing import NamedTuple

import numpy as np

from localpp.base.arrays import Array
from localpp.base.errors import log
from localpp.scoring.columns import COLUMNS, FREQUENCIES, POSTERIORS, SHARES
from localpp.scoring.notes import NOTE_SEPARATOR, NOTES
from localpp.scoring.table import BranchTable
from localpp.trees.branches import internal_branches
from localpp.trees.tree import Tree

_COUNTED = (*SHARES.names, *FREQUENCIES.names, *POSTERIORS.names, "length")
_COMMENT = re.compile(rb"\[&&NHX:(calibration=[^]]*)\]")
_MISFIT = "does_not_fit"


def _word(note: str) -> str:
    return re.sub(r"\W+", "_", note.partition(" (")[0])


_NOTE_OF_WORD = {_word(note): note for note in NOTES}


def _checksum(tree: Tree) -> str:
    """The order of the rows, and of each branch's two alternatives, holds for this tree alone."""
    return f"{zlib.crc32(tree.newick().encode()):08x}"


def with_comment(newick: str, table: BranchTable) -> str:
    """A tree that is not calibrated gets none, and so stays as ASTRAL writes it."""
    if "calibrated" not in table.units:
        return newick
    added = (name for name in table.columns if name in COLUMNS and COLUMNS[name].in_label)
    fields = {
        "calibration": [_MISFIT if table.is_misfit else "fits"],
        "tree": [_checksum(table.tree)],
        "branch": table.ids,
        "note": ["+".join(map(_word, note.split(NOTE_SEPARATOR))) for note in table["note"]],
        **{name: [f"{cell:.10g}" for cell in table[name]] for name in (*_COUNTED, *added)},
    }
    text = ":".join(f"{name}={'|'.join(cells)}" for name, cells in fields.items())
    return f"{newick.removesuffix(';')}[&&NHX:{text}];"


class Comment(NamedTuple):
    is_misfit: bool = False
    columns: dict[str, Array] | None = None


def _columns(fields: dict[str, str], tree: Tree) -> dict[str, Array] | None:
    rows = {name: text.split("|") for name, text in fields.items() if name in COLUMNS}
    lengths = {len(cells) for cells in rows.values()}
    if fields.get("tree") != _checksum(tree) or lengths != {len(internal_branches(tree))}:
        return None
    try:
        words = (cell.split("+") for cell in rows.pop("note"))
        notes = [NOTE_SEPARATOR.join(_NOTE_OF_WORD.get(w, w) for w in own) for own in words]
        numbers = {name: np.array(cells, float) for name, cells in rows.items()}
    except (KeyError, ValueError):
        return None
    return numbers | {"note": np.array(notes, object)}


def read_comment(text: bytes, tree: Tree, path: object) -> Comment:
    """`text` is that of `tree` alone."""
    if not (found := _COMMENT.search(text)):
        return Comment()
    fields = dict(re.findall(r"(\w+)=([^:]*)", found[1].decode(errors="replace")))
    if (columns := _columns(fields, tree)) is None:
        log.warning(f"{path} was edited after its calibration, so only its labels were read")
    return Comment(fields["calibration"] == _MISFIT, columns)
