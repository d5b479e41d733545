"""The fixed species tree: the stand-in, a user's file, or a download."""

import hashlib
import http.client
import io
import urllib.request
from dataclasses import replace
from pathlib import Path

import numpy as np

from evaluation.settings.config import Download
from evaluation.simulate.stand_in import stand_in_newick
from evaluation.tasks import ModelTree
from evaluation.trees.gene_tree import newick_lines
from localpp import InputError, TreeSet
from localpp.toolkit import Tree, listing, load_trees, replacing

_MOST_BYTES = 2**26
_TERMINAL_LENGTH = 1.0  # with one sample a species, it has no bearing on gene tree topologies


def download(source: Download) -> io.BytesIO:
    try:
        with urllib.request.urlopen(source.url, timeout=60) as response:
            content = response.read(_MOST_BYTES + 1)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"{source.url}: cannot download it: {error}") from None
    if len(content) > _MOST_BYTES:
        raise InputError(f"{source.url}: over {_MOST_BYTES:,} bytes, too large for a model tree")
    if (found := hashlib.sha256(content).hexdigest()) != source.sha256.lower():
        raise InputError(f"{source.url}: its SHA-256 is {found}, not {source.sha256}")
    file = io.BytesIO(content)
    file.name = source.url
    return file


def read_model_tree(source: Path | io.BytesIO | None) -> TreeSet:
    """A tree that can be simulated on: binary, with every length. None gives the stand-in."""
    trees = load_trees(source or io.StringIO(stand_in_newick()))
    place, tree = trees.place(0), Tree.from_set(trees)
    if len(trees) > 1 or len(tree.taxa) < 4:
        raise InputError(f"{place}: a model tree file holds one tree, of at least four taxa")
    lengths = trees.lengths.copy()
    top = tree.children[tree.root]
    lengths[(trees.nodes >= 0) & np.isnan(lengths)] = _TERMINAL_LENGTH
    if len(top) == 2 and not np.isnan(lengths[top]).all():
        lengths[top] = np.nan_to_num(lengths[top])  # the two edges are one unrooted branch
    for node, below in enumerate(tree.children):
        if len(below) > 2 + (node == tree.root):
            fault = "is a polytomy; resolve it with branches of length 0"
        elif node != tree.root and not 0 <= lengths[node] < np.inf:
            fault = "needs a length of 0 or more, in coalescent units"
        else:
            continue
        raise InputError(f"{place}: the clade of {listing(tree.clade(node), 3)} {fault}")
    return replace(trees, lengths=lengths)


def run(task: ModelTree) -> None:
    source = download(task.source) if isinstance(task.source, Download) else task.source
    with replacing(task.output) as temporary:
        temporary.write_text(newick_lines(read_model_tree(source)), encoding="utf-8")
