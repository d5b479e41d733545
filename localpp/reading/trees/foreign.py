"""DendroPy trees and NeXML, which reach the scanner as Newick."""

from collections.abc import Iterable
from typing import Any

from localpp.base.errors import InputError
from localpp.trees.tree import Tree, quoted


def _as_newick(tree: Any, place: str) -> str:
    nodes = list(tree.postorder_node_iter())

    def label(node: Any) -> str:
        return str(node.taxon.label if node.taxon else node.label or "")

    def suffix(index: int) -> str:
        node = nodes[index]
        text = "" if node.edge.length is None else f":{float(node.edge.length)!r}"
        if node.is_leaf():
            return text
        notes = [f"{note.name}={note.value}" for note in node.annotations] + node.comments
        return quoted(label(node)) + "".join(f"[{note}]" for note in notes) + text

    if any(node.is_leaf() and not label(node) for node in nodes):
        raise InputError(f"{place}: a leaf has no name")
    text = Tree([node.num_child_nodes() or label(node) for node in nodes]).newick(suffix)
    name = str(tree.label or "").replace("'", "''")
    return f"'{name}' {text}" if name else text


def dendropy_as_newick(trees: Iterable[Any], file: str) -> bytes:
    lines = (_as_newick(tree, f"{file}, tree {number}") for number, tree in enumerate(trees, 1))
    return "\n".join(lines).encode()


def is_nexml(utf8: bytes) -> bool:
    return utf8[:256].lstrip().startswith(b"<") and b"nexml" in utf8[:4096]


def nexml_as_newick(utf8: bytes, file: str) -> bytes:
    import dendropy

    try:
        data = dendropy.DataSet.get(data=utf8.decode().lstrip(), schema="nexml")
    except Exception as error:  # DendroPy passes on whatever the XML parser or a lookup raises
        raise InputError(f"{file}: not valid NeXML ({error})") from None
    return dendropy_as_newick((tree for trees in data.tree_lists for tree in trees), file)
