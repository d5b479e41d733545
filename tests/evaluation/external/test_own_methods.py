"""A user's own estimator, species tree method, supports and lengths: commands and functions."""

from pathlib import Path

import numpy as np
import pytest
from snakemake.exceptions import WorkflowError

from evaluation.external.commands import run_external
from evaluation.external.inputs import Inputs
from evaluation.external.output import Output
from evaluation.settings.config import Config
from evaluation.settings.external import External
from evaluation.settings.unused import unused_settings
from evaluation.storage.records import read_records, read_table
from evaluation.trees.genes import Genes
from localpp import Alignment, Alignments, InputError, TreeSet
from localpp.trees.tree import Tree
from tests.evaluation.conftest import SEQUENCES, planned, run_here, tiny

METHODS = """
import re

def _rows(path):
    words = path.read_text().split()
    return {name[1:]: row for name, row in zip(words[::2], words[1::2])}

def _clustered(rows):
    clusters = {name: [name] for name in rows}
    def gap(pair):
        one, other = (clusters[name] for name in pair)
        gaps = [sum(map(str.__ne__, rows[a], rows[b])) for a in one for b in other]
        return sum(gaps) / len(gaps)
    while len(clusters) > 1:
        a, b = min(((a, b) for a in clusters for b in clusters if a < b), key=gap)
        clusters[f"({a}:0.1,{b}:0.1)0.75"] = clusters.pop(a) + clusters.pop(b)
    return [*clusters][0] + ";"

def upgma(alignment, seed, unused=None):
    assert isinstance(seed, int)
    return _clustered(_rows(alignment))

def from_loci(alignments):
    loci = [_rows(path) for path in sorted(alignments.iterdir())]
    return _clustered({name: "".join(locus[name] for locus in loci) for name in loci[0]})

def from_matrix(supermatrix, output):
    output.write_text(_clustered(_rows(supermatrix)))

def on_backbone(genes, backbone):
    return backbone

def doubled(genes, species):
    import localpp
    text = localpp.score(genes, species).to_newick(2)
    return re.sub(r":([\\d.E-]+)", lambda length: f":{2 * float(length[1])}", text)

def certain(genes, species):
    return species.read_text().replace(")", ")1")

def with_the_rest(alignment_list, supermatrix, partitions, gene_length, outgroup):
    from pathlib import Path
    loci = [_rows(Path(line)) for line in alignment_list.read_text().splitlines()]
    spans = re.findall(r"DNA, gene\\d = (\\d+)-(\\d+)", partitions.read_text())
    rows = _rows(supermatrix)
    assert loci == [{n: row[int(a) - 1 : int(b)] for n, row in rows.items()} for a, b in spans]
    assert len(loci) == 3 and len({len(locus["t1"]) for locus in loci}) > 1
    assert (gene_length, outgroup) == (round(len(rows["t1"]) / 3), "outgroup")
    return _clustered(rows)

def with_defaults(supermatrix, partitions=4, outgroup=None):
    assert (partitions, outgroup) == (4, None)
    return _clustered(_rows(supermatrix))

def misnamed(trees):
    pass

def crashes(alignment):
    raise MemoryError("no room")
"""
NJ = SEQUENCES | {"estimator": "nj"}


def with_functions(design, *names, **keys):
    Path("mine.py").write_text(METHODS)
    return design | {"external": {name: {"function": f"mine:{name}", **keys} for name in names}}


def test_an_estimator_of_ones_own_is_judged_and_timed_beside_ours():
    trees = {"theirs": SEQUENCES | {"estimator": "upgma", "genes_per_job": 3}, "ours": NJ}
    design = tiny(replicates=2, genes=[5], gene_trees=trees, scoring={"c": {"collapse": 80}})
    design = with_functions(design, "upgma")
    folder = run_here(design)
    methods = read_table(folder / "tables/methods.tsv").set_index("method")
    assert methods.gives.to_dict() == {"upgma": "gene trees", "nj": "gene trees"}
    assert 0 < methods.gene_tree_error["upgma"] < 70  # a random tree has about 95
    assert methods.core_seconds["upgma"] > methods.core_seconds["nj"] > 0
    records = read_records(folder / "branches.parquet")
    assert records[records.scoring == "c"].f1.isna().all()  # since every support is 75
    assert not planned(design)
    Path("mine.py").write_text(METHODS + "\n# edited")
    assert "estimate" in planned(design)


def test_an_estimator_that_fails_loses_its_replicate_or_stops_the_run():
    design = tiny(genes=[4], gene_trees={"x": SEQUENCES | {"estimator": "crashes"}})
    folder = run_here(with_functions(design, "crashes", may_fail=True))
    assert set(read_records(folder / "branches.parquet").gene_trees) == {"true"}
    failures = read_table(folder / "tables/failures.tsv")
    assert failures.message.str.contains("MemoryError: no room").tolist() == [True] * 3
    with pytest.raises(InputError, match="crashes, on replicate 1, gene 1: `mine:crashes` failed"):
        run_here(with_functions(design, "crashes"))


def test_an_estimator_is_bootstrapped_on_sites_drawn_for_it():
    trees = {"x": SEQUENCES | {"estimator": "upgma", "bootstrap": 4}}
    design = tiny(replicates=1, genes=[2], gene_trees=trees, scoring={"b": {"support": "mlbs"}})
    records = read_records(run_here(with_functions(design, "upgma")) / "branches.parquet")
    supports = set(records[records.scoring == "b"].support1)
    assert {1} < supports <= {0, 0.25, 0.5, 0.75, 1}


def test_methods_get_alignments_a_supermatrix_or_a_backbone():
    names = ["from_loci", "from_matrix", "on_backbone"]
    trees = {"s": NJ, "noisy": {"error_model": "perturb", "c": 0.5}}
    design = tiny(genes=[8], gene_trees=trees, species_trees=names, backbone=1)
    table = read_table(run_here(with_functions(design, *names)) / "tables/methods.tsv")
    errors = table.set_index(["method", "gene_trees"]).species_tree_error
    assert len(errors) == 4
    assert errors["on_backbone", "s"] == 0 < errors["from_loci", "s"] == errors["from_matrix", "s"]


def test_other_supports_and_lengths_are_judged_in_figures_and_findings():
    scoring = {"twice": {"support": "doubled"}, "sure": {"support": "certain"}}
    design = with_functions(tiny(genes=[40], gene_trees={}, scoring=scoring), "doubled", "certain")
    folder = run_here(design, draw=True)
    records = dict(
        list(read_records(folder / "branches.parquet").groupby("scoring", observed=True))
    )
    assert records["twice"].length.to_numpy() == pytest.approx(2 * records["default"].length)
    assert records["sure"].length.isna().all()
    for figure in ("supports_roc", "supports_reliability"):
        series = set(read_table(folder / f"figures/{figure}_e.tsv").series)
        assert series == {"Local posterior", "twice"}
    assert set(read_table(folder / "figures/length_error_e.tsv").series) == {"localpp", "twice"}
    page = (folder / "report.html").read_text()
    assert "the supports of twice find" in page
    assert "the lengths of twice, taken as coalescent units" in page
    assert "the supports of sure could not be judged" in page  # always right on the true tree


def test_a_program_that_adds_a_suffix_is_told_of_and_then_read():
    entry = {"command": "sh -c 'head -n 1 $0 >$1.treefile' {genes} {output}"}
    design = tiny(genes=[5], species_trees=["x"])
    with pytest.raises(InputError, match=r"It left \{output\}.treefile; `tree_file` can name one"):
        run_here(design | {"external": {"x": entry}})
    folder = run_here(design | {"external": {"x": entry | {"tree_file": "{output}.treefile"}}})
    assert list(read_table(folder / "tables/methods.tsv").replicates) == [3]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("((a,b),(c,d));\nScore (normalized): 0.9; done;\n", -1),
        ("It's begun (see f(x), 1, 2, 3);\nBest (of 2): ((a,b)'[x=1;y=2]',\n(c,d));\n12 s", -1),
        ("((a,b),(c,d));\n((a,c),(b,d));\n", 1),
        ("((a,c),(b,d));\n(('a',b)[&a;b],(c,d));", -1),
        ("#NEXUS\nbegin trees;\ntree one = ((a,b),(c,d));\ntree two = ((a,c),(b,d));\nend;", 1),
    ],
)
def test_the_tree_is_found_among_other_text(text, number):
    output = Output(text.encode(), External(command="x {genes}", tree_number=number), "abcd")
    assert Tree.from_set(output.topology()).newick() == "((a,b),(c,d));"


def test_asters_alternatives_and_lengths_are_read_as_it_means_them():
    label = "'[CULength=0.7;localPP=0.6;pp1=0.6;pp2=0.3;pp3=0.1]':0.01"
    Path("model.tre").write_text("(((a,b):1,c):1,d);")
    Path("theirs.tre").write_text(f"(((a,b){label},c),d);")
    design = tiny(model={"species_tree": "model_tree"}, scoring={"t": {"support": "x"}})
    external = {"x": {"command": "sh -c 'cat theirs.tre' {genes} {species}"}}
    folder = run_here(design | {"external": external, "model_tree": "model.tre"})
    records = read_records(folder / "branches.parquet")
    row = records[records.scoring == "t"].iloc[0]
    # Its second topology pairs the left child with the sister, which is our third.
    assert np.allclose([row.support1, row.support2, row.support3, row.length], [0.6, 0.1, 0.3, 0.7])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("absent:f", "cannot be imported from the working folder: .*No module named 'absent'"),
        ("mine:misnamed", "has the parameter `trees`; name each as one of genes"),
        ("mine:upgma", r"the function `x` needs \{genes\} or \{alignments\}"),
    ],
)
def test_a_function_that_cannot_serve_is_refused_before_any_job(function, message):
    Path("mine.py").write_text(METHODS)
    with pytest.raises(WorkflowError, match=message):
        planned(tiny(species_trees=["x"]) | {"external": {"x": {"function": function}}})


def test_alignments_need_sequences():
    external = {"x": {"command": "x {alignments}"}}
    with pytest.raises(ValueError, match="`x` needs gene trees with `error_model: sequences`"):
        Config.model_validate(tiny(species_trees=["x"]) | {"external": external})


def test_an_estimator_cannot_hide_behind_a_built_in_name():
    design = tiny(gene_trees={"t": SEQUENCES | {"estimator": "iqtree"}})
    with pytest.raises(ValueError, match=r"`external.iqtree` has the name of a built-in method"):
        Config.model_validate(design | {"external": {"iqtree": {"command": "x {alignment}"}}})


def test_a_program_is_left_out_where_its_needs_are_not_met():
    # It fails on trees without supports, which would stop the run.
    picky = "sh -c 'grep -q \")[0-9]\" $0 && head -n 1 ${1:-$0}' {genes}"
    external = {
        "finds": {"command": picky, "needs": "supports"},
        "rates": {"command": picky + " {species}", "needs": ["supports", "lengths"]},
    }
    design = tiny(
        replicates=1, genes=[4], species_trees=["finds"], scoring={"r": {"length": "rates"}}
    )
    design["experiments"]["e"]["gene_trees"]["nj"] = NJ
    folder = run_here(design | {"external": external})
    for table in ("methods", "scorers"):
        assert list(read_table(folder / f"tables/{table}.tsv").gene_trees) == ["noisy"]
    assert set(read_table(folder / "tables/left_out.tsv").message) == {
        "`finds` on nj genes is left out: it needs gene tree supports",
        "`r` on true genes is left out: it needs gene tree supports",
    }


def test_methods_get_the_outgroup_and_what_describes_the_sequences():
    names, trees = ["with_the_rest", "with_defaults"], {"s": NJ | {"sites": None}}
    design = tiny(replicates=1, genes=[3], gene_trees=trees, species_trees=names)
    table = read_table(run_here(with_functions(design, *names)) / "tables/methods.tsv")
    assert list(table.replicates) == [1, 1]


@pytest.mark.parametrize("words", ["--root {outgrop}", "--root={outgrop}", "'a b' {outgrop}.txt"])
def test_an_unknown_placeholder_is_refused_except_in_a_finished_run(words):
    entry = {"command": f"x {{genes}} {words}"}
    with pytest.raises(ValueError, match=r"\{outgrop\} is not a placeholder"):
        External.model_validate(entry)
    assert External.model_validate(entry, context={"is_stored": True}).placeholders == {"genes"}


def arguments_of(words, outgroup="Mus"):
    """What a program is given for these words of its command."""
    Path("show.sh").write_text('shift; printf "%s\\n" "$@" >given; echo "(a,b);"')
    external = External(command=f"sh show.sh {{genes}} {words}")
    run_external(external, lambda *_: outgroup, "ab", 7, lambda output: output)
    return Path("given").read_text().splitlines()


def test_braces_that_are_no_placeholders_reach_the_program():
    words = ["{print}", "{print $1}", "${outgroup}", "${HOME}", "a{3}", "{}", "{a,b}"]
    assert arguments_of(" ".join(f"'{w}'" if " " in w else w for w in words)) == words
    assert arguments_of("'{mine} {seed} {outgroup}'") == ["{mine} 7 Mus"]
    external = {"x": {"command": "sh -c 'awk {print} ${1} {mine}' {genes}"}}
    config = Config.model_validate(tiny(species_trees=["x"]) | {"external": external})
    (note,) = unused_settings(config, False)
    assert "is given {mine} as it is" in note


def test_an_outgroups_name_stays_text():
    assert arguments_of("--root={outgroup}", "O'Brien;x") == ["--root=O'Brien;x"]
    with pytest.raises(InputError, match="would be read as part of a script"):
        arguments_of("'x --root {outgroup}'", "O'Brien;x")


def test_a_supermatrix_of_families_has_a_row_for_each_species():
    copies = ["a_0", "a_1", "b_0", "c_0"]
    genes = Genes(TreeSet.from_arrays(copies, np.array([0, 1, 2, 3, -4])), np.array([0, 0, 1, 2]))
    family = Alignment("family", copies[:3], np.arange(3, dtype=np.uint8)[:, None])  # A, C and G
    external, rng = External(command="x {supermatrix} {mapping}"), np.random.default_rng(1)
    inputs = Inputs(external, genes, "abc", "c", lambda: Alignments.of([family] * 100), None, rng)
    lines = inputs.value_of("supermatrix", Path()).read_text().split()
    assert lines[::2] == [">a", ">b", ">c"]
    assert lines[3::2] == ["G" * 100, "-" * 100]
    assert 30 < lines[1].count("A") == 100 - lines[1].count("C") < 70
    assert inputs.value_of("mapping", Path()).read_text() == "a\ta\nb\tb\nc\tc\n"
    with_copies = inputs._replace(external=External(command="x {alignments} {mapping}"))
    assert with_copies.value_of("mapping", Path()).read_text().split()[::2] == copies
