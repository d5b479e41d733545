"""Feeds damaged and generated text to the compiled code. Run with NUMBA_BOUNDSCHECK=1."""

import io
import logging

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import localpp
from localpp.trees.tree import Tree, quoted
from tests.oracles import newick, random_genes, random_tree

PIECES = [
    *"(),:;[]'\" \n\r\t#>{.-e0a/",
    "\0",
    "é",
    "1e999",
    "#NEXUS begin trees; tree t = ",
    "[&",
    "''",
]
NAMES = st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x2FF), min_size=1)


def damaged(text, rng):
    for _ in range(rng.integers(4)):
        at = rng.integers(len(text) + 1)
        skipped = rng.choice([0, 1, 5, len(text)], p=[0.45, 0.4, 0.1, 0.05])
        text = text[:at] + rng.choice(["", *PIECES]) + text[at + skipped :]
    return text


def fuzz(rounds):
    rng, accepted = np.random.default_rng(1), 0
    for number in range(rounds):
        names = list("abcdefghi")[: rng.integers(4, 10)]
        genes = random_genes(names, 3, rng)
        text = "\n".join(newick(gene, lambda _: f"{rng.integers(101)}:0.1") for gene in genes)
        species = newick(random_tree(names, rng, 0.1))
        options = [{}, {"collapse": 40}, {"weight": "support"}, {"samples": {"a": ["a", "b", "c"]}}]
        try:
            sources = io.StringIO(damaged(text, rng)), io.StringIO(species)
            output = localpp.score(*sources, prune=True, **options[number % 4]).to_newick(2)
        except localpp.InputError:
            continue
        assert "nan" not in output, text
        accepted += 1
    return accepted, rounds - accepted


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.recursive(NAMES, lambda child: st.lists(child, min_size=2, max_size=4).map(tuple)))
def round_trip(shape):
    numbers = iter(range(10**6))

    def numbered(node):
        return (
            quoted(f"{node}x{next(numbers)}")
            if isinstance(node, str)
            else tuple(map(numbered, node))
        )

    text = newick(numbered((shape, "a")))
    assert Tree.from_set(localpp.read_trees(io.StringIO(text))).newick() == text


if __name__ == "__main__":
    logging.disable()
    round_trip()
    print(*fuzz(8000))
