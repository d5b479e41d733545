"""Finding each gene's sites and gamma shape in files and folders."""

import gzip
import io
import zipfile

import numpy as np
import pytest

import localpp
from localpp import InputError
from localpp.calibration import sources
from localpp.reading.alignments.run_logs import parse_log
from localpp.reading.text import Text

TREE = "((a:1,b:2):1,c:1,d:1);"
ROWS = ["ACGTACGTACGT", "ACGTAC--ACGA", "TCGTACGTAC?T"]
IQTREE = """IQ-TREE 2.0.7 built Jan 21 2022
Input data: 11 sequences with 400 nucleotide sites
Number of invariant (constant or ambiguous constant) sites: 206 (= 51.5% of all sites)
"""
IQTREE_LOG = """IQ-TREE multicore version 2.0.7
Alignment has 11 sequences with 400 columns, 179 distinct patterns
****  TOTAL         10.00%  0 sequences failed composition chi2 test (p-value<5%; df=3)
Gamma shape alpha: 0.500
"""
RAXML_NG = """RAxML-NG v. 1.2.2
[00:00:00] Loaded alignment with 12 taxa and 898 sites
Alignment comprises 1 partitions and 413 patterns
Gaps: 50.00 %
   Rate heterogeneity: GAMMA (4 cats, mean),  alpha: 0.368150 (ML),  weights&rates: (0.25,0.01)
"""
RAXML_8 = "This is RAxML version 8.2.12\nAlignment has 9 distinct alignment patterns\n"


def locus_properties(*given):
    return sources.locus_properties(*given)[0]


def text(content):
    return Text("file", content.encode(), False)


def fasta(rows):
    return "".join(f">s{number}\n{row}\n" for number, row in enumerate(rows))


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.fixture
def named(tmp_path):
    files = {f"gene{number}.fasta.treefile": TREE for number in (1, 2, 10)}
    return localpp.read_trees(written(tmp_path / "trees", files))


@pytest.fixture
def unnamed():
    return localpp.read_trees(io.StringIO(TREE * 3))


@pytest.mark.parametrize(
    ("content", "sites", "shape"),
    [
        (IQTREE + "Gamma shape alpha: 0.8164\n", 400, 0.8164),
        (IQTREE + "Model of rate heterogeneity: Uniform\n", 400, None),
        # Half the sites have the rate 0, and half an exponential one of mean 2: a variance of 3.
        (IQTREE + "Proportion of invariable sites: 0.5\nGamma shape alpha: 1\n", 400, 1 / 3),
        (IQTREE + "Site proportion and rates:  (0.5,0.5) (0.5,1.5)\n", 400, 4),
        (IQTREE_LOG, 360, 0.5),
        (RAXML_NG, 449, 0.36815),
        (RAXML_8 + "alpha[0]: 0.25 rates[0] ac ag at cg ct gt: 1 2 1 1 2 1\n", None, 0.25),
        (RAXML_8 + "Inference[0]: Time 0.1 GAMMA-based likelihood -9\nalpha: 0.75\n", None, 0.75),
    ],
)
def test_a_log_gives_sites_and_shape(content, sites, shape):
    assert parse_log(text(content))[:2] == pytest.approx((sites, shape))


@pytest.mark.parametrize(
    "content",
    [
        "100\n200\n300\n",
        "\ufeffsites\r\n100\r\n\r\n200.0\r\n3e2",
        "100 200 300\n",
        "sep=;\nMy loci\nlocus;length\ngene1;100\ngene2;200\ngene10;300\ntotal;600\n",
        "# lengths\ngene10 300\ngene1 100\ngene2\t200\nother 5\n",
        'locus,length\n"gene2",200\ngene1.fasta,100\naln/gene10.phy,300\n,\n',
        "  100 gene1.fa\n  200 gene2.fa\n  300 gene10.fa\n",
        "Alignment_name\tNo_of_taxa\tAlignment_length\ngene1.nex\t4\t100\ngene2\t4\t200\n"
        "gene10\t4\t300\n",
    ],
)
def test_a_file_gives_sites_in_order_or_by_name(tmp_path, named, content):
    path = written(tmp_path, {"sites": content}) / "sites"
    assert list(locus_properties(named, path, None, False).sites) == [100, 200, 300]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no numbers"),
        ("100\n200\n", "2 values for 3 gene trees"),
        ("100\nNA\n300\n", "line 2: 'NA' is not a number above 0"),
        ("100\n1,200\n300\n", "line 2: .* without commas"),
        ("a 100\na 200\nb 300\n", "a stands in it more than once"),
        ("1,100\n2,200\n3,300\n", "may be"),
        ("gene1 100\ngene2 200\ngene3 300\n", "nothing for gene10"),
        ("gene1 4 100\ngene2 4 200\ngene10 4 300\n", "line 1: expected a number"),
        ("gene1 100\n200\ngene10 300\n", "line 2: expected 2 columns"),
        ("0.5\n0.4\n0.9\n", "swapped with shapes"),
        ("300\n1.250\n480\n", "1.25 sites; .* point after the thousands"),
        (fasta(ROWS), "one alignment"),
    ],
)
def test_a_bad_file_of_sites_is_refused(tmp_path, named, content, message):
    with pytest.raises(InputError, match=message):
        locus_properties(named, written(tmp_path, {"sites": content}) / "sites", None, False)


def alignment(sites, letters="ACGT"):
    rng = np.random.default_rng(sites)
    return fasta("".join(row) for row in rng.choice(list(letters), (4, sites)))


@pytest.mark.parametrize("pattern", ["gene{}.fasta", "gene{}/aligned.fa", "sub/gene{}.fna.gz"])
def test_a_folder_of_alignments_is_paired_by_name(tmp_path, named, pattern):
    files = {pattern.format(n): alignment(10 * n).encode() for n in (1, 2, 3, 10)}
    files = {name: gzip.compress(v) if name.endswith("gz") else v for name, v in files.items()}
    found = locus_properties(named, written(tmp_path / "a", files | {"README": "x"}), None, False)
    assert list(found.sites) == [10, 20, 100]
    assert np.isfinite(found.shapes).all()
    assert not found.is_protein.any()


def test_unnamed_trees_are_paired_in_order_with_a_warning(tmp_path, unnamed, caplog):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number in (10, 2, 1):
            archive.writestr(f"uce-{number}.fa", alignment(10 * number, "ACDEFGHIKLMNPQRSTVWY"))
    found = locus_properties(unnamed, tmp_path / "a.zip", 0.5, False)
    assert (list(found.sites), list(found.shapes)) == ([10, 20, 100], [0.5] * 3)
    assert found.is_protein.all()
    assert "in this order: uce-1, uce-2, uce-10" in caplog.text


def test_a_folder_of_runs_gives_sites_and_shapes(tmp_path, named):
    files = {
        "gene1.fasta.iqtree": IQTREE + "Gamma shape alpha: 0.5\n",
        "gene1.fasta.log": IQTREE_LOG,
        "gene1.fasta": ">not\nACGT\n>aligned\nAC\n",
        "gene2.raxml.log": RAXML_NG,
        "RAxML_info.gene10": RAXML_8 + "alpha[0]: 0.25\n",
        "gene10.fa": fasta(ROWS),
        "gene10.fa.reduced": alignment(5),
    }
    found = locus_properties(named, written(tmp_path / "trees", files), None, False)
    assert list(found.sites) == [360, 449, 11]
    assert list(found.shapes) == pytest.approx([0.5, 0.36815, 0.25])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"RAxML_info.gene10": RAXML_8 + "alpha[0]: 0.25\n"}, "does not give the number of sites"),
        ({"gene10.fa": alignment(9), "gene10.aln": alignment(8)}, "different alignments"),
        ({"gene10.fa": alignment(9, "01")}, "neither DNA nor amino acids"),
        ({"gene10.fa": ">a\nACGT\n>b\nAC\n"}, "gene10.fa: the sequences are not aligned"),
        ({}, "nothing for gene10"),
    ],
)
def test_a_bad_folder_is_refused(tmp_path, named, files, message):
    files = files | {"gene1.fa": alignment(10), "gene2.fa": alignment(11)}
    with pytest.raises(InputError, match=message):
        locus_properties(named, written(tmp_path / "a", files), None, False)
