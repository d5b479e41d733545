"""Trees and mapping files in the forms that users have, and the limits."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import dendropy
import numpy as np
import pytest

import localpp
from localpp import InputError
from localpp.base import limits
from localpp.reading.tables.mapping import read_sample_map
from localpp.trees.tree import Tree
from tests.oracles import DATA, read

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

LINES = ["((Aus_bus,b),(c,dé),e);", "((Aus_bus,c),(b,dé),e);"]
TEXT = "\n".join(LINES) + "\n"


def topologies(source):
    trees = localpp.read_trees(source)
    spelt = (
        Tree.from_set(trees, i).newick(quote=lambda n: n.replace(" ", "_"))
        for i in range(len(trees))
    )
    return list(spelt)


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("__MACOSX/._genes.tre", b"\0\5")
        archive.writestr("genes.tre", data)
    return buffer.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo("genes.tre")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def converted(schema, **options):
    return dendropy.TreeList.get(data=TEXT, schema="newick").as_string(schema, **options)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert topologies(io.BytesIO(TEXT.replace("\n", line_end).encode(encoding))) == LINES


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zstd.compress, zipped, tarred]
)
def test_compressions_are_known_by_content_and_damage_is_noticed(pack):
    packed = pack(TEXT.encode())
    assert topologies(io.BytesIO(packed)) == LINES
    with pytest.raises(InputError, match="damaged or cut short"):
        topologies(io.BytesIO(packed[: len(packed) // 2]))


@pytest.mark.parametrize(
    "text",
    [
        "Gene trees (RAxML), 2024\n# a remark, (with brackets)\n" + TEXT,
        f"gene1\t{LINES[0]}\n>gene2\n{LINES[1]}",
        TEXT.replace(";", ""),
        TEXT.replace("\n", ""),
        TEXT.replace("Aus_bus", "'Aus bus'"),
        TEXT.replace("Aus_bus", "Aus bus"),
        TEXT.replace("Aus_bus", "Aus_\nbus"),
        TEXT.replace(",", " [a [nested], (comment);] , "),
        TEXT.replace("),", ")80.5/95:1E-3[&&NHX:B=9],"),
        TEXT.replace("),", ")'a, (label)':-.5,"),
        TEXT.replace(",e)", ",((e:1):2))"),
        converted("nexus", translate_tree_taxa=True),
        converted("nexml").replace("\\u00e9", "&#233;"),
    ],
)
def test_spellings_of_the_same_trees(text):
    assert topologies(io.StringIO(text)) == LINES


def test_folders_lists_and_dendropy_trees(tmp_path):
    for name, line in zip(("gene2.tre", "gene10.tre"), LINES, strict=True):
        (tmp_path / name).write_text(line, encoding="utf-8")
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    tree_list = dendropy.TreeList.get(data=TEXT, schema="newick")
    for source in (
        tmp_path,
        [tmp_path / "gene2.tre", tmp_path / "gene10.tre"],
        tree_list,
        list(tree_list),
    ):
        assert topologies(source) == LINES
    assert localpp.read_trees(tmp_path).names == ("gene2", "gene10")


@pytest.mark.parametrize(
    "name", ["O'Brien", "a(b):c;[d],e", "鳥", "=1+1", 'say "x"', "007", "a\\b"]
)
def test_any_name_survives_every_output(name):
    tree = read("(('" + name.replace("'", "''") + "',b),(c,d));")
    scored = localpp.score(tree, tree)
    for schema, text in (("newick", scored.to_newick(2)), ("nexus", scored.to_nexus())):
        assert dendropy.Tree.get(data=text, schema=schema).leaf_nodes()[0].taxon.label == name
        assert localpp.read_trees(io.StringIO(text)).taxa[0] == name


@pytest.mark.parametrize(
    ("label", "field", "expected"),
    [
        ("95:1", None, 95),
        ("0.87:1", None, 0.87),
        (":1[95]", None, 95),
        ("80.5/95:1", None, 95),
        ("80.5/95:1", 1, 80.5),
        ("[&posterior=0.9,rate=3]:1", None, 0.9),
        ("[&posterior=0.9,rate=3]:1", "rate", 3),
        (":1[&&NHX:B=70]", None, 70),
    ],
)
def test_support_labels(label, field, expected):
    supports = localpp.read_trees(io.StringIO(f"((a,b){label},c,d);"), support_field=field).supports
    assert supports[~np.isnan(supports)].tolist() == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,b,(c,d));\n((a,b),(c,d);", "tree 2, line 2, column 13: unbalanced"),
        ("(a,b,(c,d)));", "outside the tree"),
        ("(a,b,(c,", "ends inside this tree"),
        ("(a,b,,d);", "a leaf has no name"),
        ("(a,b,'c,d);", "quote opens here"),
        ("(a,b[,c,d);", "comment opens here"),
        ("(a,b(c,d));", "comma is missing"),
        ("(a:1x,b,c,d);", "branch length"),
        ("(a b,a_b,c,d);", "more than once"),
        ("4 3\na ACG\nb ACG\n", "PHYLIP"),
        ("<!DOCTYPE html><p>(not,found)</p>", "web page"),
        ("(" * (limits.MAX_NESTING + 1), "nested deeper"),
        ("(" + ",".join(f"t{i}" for i in range(limits.MAX_TAXA + 1)) + ");", "more taxa"),
        ("(a,b);" * (limits.MAX_TREES + 1), "more trees"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_placed_and_explained(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_decompression_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 10_000)
    with pytest.raises(InputError, match="limit of 10,000 bytes"):
        localpp.read_trees(io.BytesIO(gzip.compress(b" " * 20_000)))


@pytest.mark.parametrize(
    "text",
    [
        "x:a,b\ny:c\n",
        "x: a, b\r\n\r\n# remark\r\ny : c",
        '"x:a","b"\n"y:c",""\n',
        "x 2 a b\ny 1 c\n",
        "a x\nb x\nc y\n",
        "x\ta\nx\tb\ny\tc\n",
        '\ufeffsample,species\n"a",x\nb,x\nc,y\n',
    ],
)
def test_mapping_files(text, tmp_path):
    (tmp_path / "map").write_bytes(text.encode())
    assert read_sample_map(tmp_path / "map", "abc") == {"a": "x", "b": "x", "c": "y"}


@pytest.mark.parametrize(
    ("text", "message"),
    [("x 3 a b\n", "line 1: x is said to have 3"), ("x:a\ny:a", "line 2.*in both")],
)
def test_bad_mapping_files(text, message, tmp_path):
    (tmp_path / "map").write_text(text)
    with pytest.raises(InputError, match=message):
        read_sample_map(tmp_path / "map", "abc")


def test_fuzzing_with_bounds_checks():
    done = subprocess.run(
        [sys.executable, "-m", "tests.localpp.reading.fuzz"],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    accepted, refused = map(int, done.stdout.split())
    assert min(accepted, refused) > 1000


def test_nexus_on_the_oldest_python():
    """Debian 12's 3.11.2 has faults in `re` that later releases of 3.11 lack."""
    python = os.environ.get("LOCALPP_OLDEST_PYTHON", "/usr/bin/python3.11")
    if not os.path.exists(python) or sys.version_info[:2] != (3, 11):
        pytest.skip("needs another Python 3.11, as LOCALPP_OLDEST_PYTHON, to share our packages")
    files = [DATA / "inputs/same/nexus-translate.nex", *sorted(DATA.glob("inputs/*.con.tre"))]
    script = "import localpp, sys; print(*(len(localpp.read_trees(f)) for f in sys.argv[1:]))"
    done = subprocess.run(
        [python, "-c", script, *files],
        env=os.environ
        | {
            "PYTHONPATH": os.pathsep.join([str(DATA.parents[1]), str(Path(np.__file__).parents[1])])
        },
        capture_output=True,
        text=True,
    )
    assert done.stdout == "24 1 1\n", done.stderr[-3000:]
