"""A sketch cut at clades, so that each part fits a page."""

from dataclasses import replace

from localpp.output.drawing.sketch import Node

FOLDED_ROWS = 2  # so that a folded clade's pie keeps clear of its parent's
FEWEST_ROWS = 6


def rows_of(node: Node) -> int:
    tips = (tip for tip in node.drawn() if not tip.drawn_children)
    return sum(FOLDED_ROWS if tip.is_folded else 1 for tip in tips)


def _gathered(children: list[Node], rows: dict[Node, int], most: int) -> list[Node]:
    """A polytomy too wide for a page, as runs of children under branches of no length."""
    groups, size = [Node(taxa=0)], 0
    for child in children:
        if size + rows[child] > most:
            groups, size = [*groups, Node(taxa=0)], 0
        groups[-1].children.append(child)
        groups[-1].taxa += child.taxa
        size = rows[groups[-1]] = size + rows[child]
    return groups


def cut_into_pages(root: Node, most_rows: int) -> list[Node]:
    """Each page's root. The first has the whole tree, and folded clades point to the others."""
    rows: dict[Node, int] = {}
    continued: dict[Node, Node] = {}  # each stub, with the page that it stands for
    for node in list(root.drawn()):
        while sum(rows[child] for child in node.drawn_children) > most_rows:
            largest = max(node.children, key=rows.__getitem__)
            if rows[largest] <= FOLDED_ROWS:
                node.children = _gathered(node.children, rows, most_rows)
                continue
            continued[largest] = replace(largest)
            largest.is_folded, rows[largest] = True, FOLDED_ROWS
        own = sum(rows[child] for child in node.drawn_children)
        rows[node] = own or (FOLDED_ROWS if node.is_folded else 1)
    pages = [root]
    for page in pages:  # the list grows as it is read
        for stub in (node for node in page.drawn() if node in continued):
            pages.append(continued[stub])
            stub.name = f"Page {len(pages)}: {stub.outermost(0)} to {stub.outermost(-1)}"
    return pages
