"""Agreement with ASTRAL 5.7.8 on the reference data, and the files that users really have."""

import pytest

import localpp
from tests.oracles import DATA, by_split, fields

INPUTS = DATA / "inputs"


@pytest.fixture
def stem_of(request):
    """The path, without suffixes, of our own data set or else of someone else's."""

    def find(name):
        is_ours = (DATA / f"reference/{name}.genes.tre").exists()
        return (DATA if is_ours else request.getfixturevalue("shared")) / "reference" / name

    return find


def assert_same_values(ours, theirs):
    found, expected = by_split(ours), by_split(theirs)
    assert found.keys() == expected.keys()
    for split, (label, length) in expected.items():
        assert found[split][1] == pytest.approx(length, abs=1e-6)
        if label:
            # ASTRAL reroots its tree, which may swap the two alternatives.
            own, other = (
                [
                    v["EN"],
                    v["QC"],
                    *(
                        x
                        for k in ("q", "f", "pp")
                        for x in (v[k + "1"], *sorted([v[k + "2"], v[k + "3"]]))
                    ),
                ]
                for v in (fields(found[split][0]), fields(label))
            )
            assert own == pytest.approx(other, abs=1e-6)


@pytest.mark.parametrize("name", ["1kp", "1kp-collapsed33", "mammals", "gappy", "individuals"])
def test_annotations_match_astral(name, stem_of, cli):
    stem = stem_of(name.split("-")[0])
    options = {"1kp-collapsed33": ["--collapse", 33], "individuals": ["-a", f"{stem}.map.txt"]}
    words = ["-i", f"{stem}.genes.tre", "-q", f"{stem}.species.tre", *options.get(name, [])]
    _, out, _ = cli("score", "-t", 2, *words)
    assert_same_values(out, (stem.parent / f"{name}.astral-t2.tre").read_text())


def test_the_polytomy_test_matches_astral(cli):
    stem = DATA / "reference/gappy"
    _, out, _ = cli("score", "-t", 10, "-i", f"{stem}.genes.tre", "-q", f"{stem}.species.tre")
    ours, theirs = by_split(out), by_split(stem.with_suffix(".astral-t10.tre").read_text())
    assert {k: v[0] for k, v in ours.items()} == {k: v[0] for k, v in theirs.items()}


@pytest.mark.parametrize(
    ("name", "best"), [("mammals", 25_526_915), ("1kp", 339_023_690), ("hard", 53_748_279)]
)
def test_the_search_reaches_astrals_score(name, best, stem_of):
    assert localpp.infer(f"{stem_of(name)}.genes.tre").quartet_score >= best


def test_every_form_of_the_same_trees(cli):
    forms = sorted((INPUTS / "same").iterdir())
    assert len(forms) >= 15
    for path in forms:
        _, out, _ = cli("score", "-t", 2, "-i", path, "-q", INPUTS / "species.tre")
        assert_same_values(out, (INPUTS / "expected.astral-t2.tre").read_text())


@pytest.mark.parametrize(
    ("name", "words"),
    {
        "duplicate-leaf": ["tree 7", "Aus_bus", "-a"],
        "unbalanced": ["tree 11", "line", "column"],
        "misspelt-taxon": ["tree 4", "Fus_guss", "Fus_gus?", "--prune"],
        "cut-short": ["tree 24", "ends inside"],
        "alignment": ["FASTA alignment"],
        "empty": ["holds no tree"],
    }.items(),
)
def test_broken_files_are_refused(name, words, cli, tmp_path):
    genes = INPUTS / f"refused/{name}.tre"
    status, out, err = cli("score", "-i", genes, "-q", INPUTS / "species.tre", "-o", "out.tre")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [])
    assert [word for word in [genes.name, *words] if word not in err] == []
