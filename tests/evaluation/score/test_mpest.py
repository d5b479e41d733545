"""MP-EST's lengths against the closed form, the truth, and the MP-EST program."""

import math
from pathlib import Path

import pytest

from evaluation.score.candidates import true_lengths
from evaluation.score.mpest import mpest_lengths
from evaluation.settings.model import Model
from evaluation.settings.seeds import Identity
from evaluation.simulate.replicate import gene_trees
from evaluation.trees.exchange import on_taxa
from localpp import read_trees
from tests.oracles import read

DATA = Path(__file__).parents[2] / "data/benchmark"


@pytest.mark.parametrize(("agreeing", "expected"), [(70, -math.log(1.5 * 0.3)), (20, 0), (100, 7)])
def test_three_taxa_have_the_closed_form_in_any_rooting(agreeing, expected):
    texts = ["(o,((a,b),c));", "(a,(b,(c,o)));"] * (agreeing // 2) + ["((a,c),(b,o));"] * (
        100 - agreeing
    )
    genes = read(*texts, "(o,(a,b,c));", "((a,c),b);")
    (length,) = mpest_lengths(genes, on_taxa(read("(o,((a,b),c));"), genes.taxa)).values()
    assert length == pytest.approx(expected, abs=1e-6)


def test_true_lengths_are_recovered():
    species = read("(o:9,(((a:1,b:1):0.1,(c:1,d:1):1.5):0.4,((e:1,f:1):0.8,g:1):0.05):20);")
    genes = gene_trees(species, Model(), 20_000, Identity(1, "test", "test", 1))
    assert mpest_lengths(genes, species) == pytest.approx(true_lengths(species), abs=0.04)


def test_lengths_match_the_program():
    """mpest.tre has the lengths, to two decimals, that MP-EST 3.0 `-B` gives these genes."""
    genes = read_trees(DATA / "mpest-genes.tre")
    fitted = on_taxa(read_trees(DATA / "mpest.tre"), genes.taxa)
    assert mpest_lengths(genes, fitted) == pytest.approx(true_lengths(fitted), abs=0.005)
