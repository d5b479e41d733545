"""An option is declared once, and reaches the API, its help and the command from there."""

import inspect
import pydoc
import subprocess
import sys

import pytest

import localpp
from localpp.base.options import OPTIONS
from localpp.cli.arguments import build_parser

# As they were released, with their flags and defaults.
RELEASED = {
    "prior_rate": ("-c --lambda", 0.5),
    "normalization": ("--normalization", "gene"),
    "length_estimate": ("--length", "map"),
    "samples": ("-a --namemapfile", None),
    "outgroup": ("--outgroup", ()),
    "species_pattern": ("--species-pattern", None),
    "prune": ("--prune", False),
    "collapse": ("--collapse", None),
    "collapse_length": ("--collapse-length", None),
    "support_field": ("--support-field", None),
    "weight": ("--weight", "none"),
    "support_range": ("--support-range", None),
    "gene_repeats": ("-w --generepeat", 1),
    "per_gene": ("", False),
    "threads": ("-T --threads", None),
}


@pytest.mark.parametrize("function", [localpp.score, localpp.infer])
def test_help_shows_every_keyword_with_its_default(function):
    parameters, shown = inspect.signature(function).parameters, pydoc.render_doc(function)
    for name, (flags, default) in RELEASED.items():
        assert parameters[name].default == default
        assert OPTIONS[name].flags == flags
        assert f"{name}: {OPTIONS[name].meaning[:15]}" in shown


def test_flags_reach_their_keywords():
    words = "score -i g -q s -c auto -w 2 --support-range 0.3 1 --collapse 33 -T 3 --length ml"
    expected = {"prior_rate": "auto", "gene_repeats": 2, "support_range": [0.3, 1]}
    expected |= {"collapse": 33, "threads": 3, "length_estimate": "ml"}
    assert expected.items() <= vars(build_parser().parse_args(words.split())).items()


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="colapse"):
        localpp.score("genes.tre", "species.tre", colapse=33)


def test_the_parser_loads_nothing_heavy():
    program = "import sys, localpp.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
