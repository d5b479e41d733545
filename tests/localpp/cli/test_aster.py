"""ASTER's options, taken for what they mean there or refused with advice."""

from pathlib import Path

import numpy as np
import pytest

from localpp.base.errors import InputError
from localpp.cli.aster import translate
from localpp.output.scored import read_table
from tests.localpp.counting.test_weights import assert_same_labels
from tests.oracles import DATA

CLEAN, SCORED = DATA / "inputs/clean.tre", DATA / "inputs/traps/scored-by-aster.tre"


def test_u2_gives_astral_ivs_labels_and_reads_back(cli):
    _, out, err = cli("score", "-u", 2, "-t", 8, "-C", "-c", SCORED, "-i", CLEAN)
    assert_same_labels(out, SCORED.read_text())
    assert "-t 8 as --threads 8" in err
    Path("asters.tre").write_text(out)
    cli("score", "-t", 2, "-q", SCORED, "-i", CLEAN, "-o", "astrals.tre")
    one, other = (
        np.array([read_table(f"{name}s.tre")[f] for f in ("f1", "f2", "f3")])
        for name in ("aster", "astral")
    )
    assert one == pytest.approx(other, rel=1e-5)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("-u0 -t16", "--branch-annotate 0 --threads 16"),
        ("--support=1 --root x -l 2", "--branch-annotate 3 --outgroup x --lambda 2"),
        ("--mapping m --thread 2 -v 1", "--namemapfile m --threads 2 --quiet"),
        ("-B", "--normalization wastral --weight hybrid --support-range 0.333 1"),
        ("--length SULength", "--length-units substitutions"),
        ("--genelength 500", "--length-units substitutions --sites 500"),
        ("--mode 4 -i a b", "--normalization wastral --weight none -i a b"),
        ("-t 2 -c 0.5 -s 1 -r 5 -g -w 2", "-t 2 -c 0.5 -s 1 -r 5 -g -w 2"),
    ],
)
def test_translations(theirs, ours):
    assert translate(["infer", *theirs.split()])[0] == ["infer", *ours.split()]


@pytest.mark.parametrize(
    ("theirs", "advice"),
    [
        ("-R", "--seed"),
        ("-u 1 -s 16", "--seed"),
        ("-u 7", "one of 0, 1, 2, 3"),
        ("-C", "localpp score"),
        ("-x 100 -n 0", "--support-range"),
        ("--root x -t 2", "threads in ASTER and labels in ASTRAL"),
        ("--mode 1 -w 2", "rescales lengths"),
        ("--treeweights w", "--weight"),
    ],
)
def test_refusals(theirs, advice):
    with pytest.raises(InputError, match=advice):
        translate(["infer", *theirs.split()])
