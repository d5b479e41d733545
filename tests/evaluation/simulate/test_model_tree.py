"""A user's model tree, from a file or from a server on loopback."""

import hashlib
import io
import socket
import struct
import threading
import tracemalloc
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

import localpp
from evaluation.external import download
from evaluation.fit.avian_lengths import percentile_table, unrooted_lengths
from evaluation.settings.config import Config, Download
from evaluation.simulate.avian_lengths import DATA_FILE
from evaluation.simulate.model_tree import read_model_tree
from evaluation.storage import layout
from evaluation.storage.archives import Archives
from evaluation.storage.records import read_records, read_table
from evaluation.storage.replicate import MODEL_TREE
from evaluation.workflow.lifecycle import with_available_model_tree
from localpp import InputError, read_trees
from tests.evaluation.conftest import dry_run, run_here, snakemake_alone, tiny

TREE = b"(out,((a:9,b:2):0.5,(c,d):1.5):2);"
SHA256 = hashlib.sha256(TREE).hexdigest()


@pytest.fixture
def mishaps():
    """What the server does to its next requests."""
    return []


@pytest.fixture
def server(tmp_path, monkeypatch, mishaps):
    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            mishap = mishaps.pop(0) if mishaps else None
            if mishap in ("cut", "stalled"):
                self.send_response(200)
                self.send_header("Content-Length", str(len(TREE)))
                self.end_headers()
                self.wfile.write(TREE[:10])
            if mishap in ("silent", "stalled"):
                self.rfile.read()  # until the client gives up
            elif mishap == "reset":
                self.connection.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
                )
                self.connection.close()
            elif isinstance(mishap, int):
                self.send_error(mishap)
            elif not mishap:
                super().do_GET()

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "_PAUSES", (0, 0, 0))
    (tmp_path / "mine.tre").write_bytes(TREE)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as own:
        threading.Thread(target=own.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{own.server_port}"
        own.shutdown()


def run_on(source):
    return run_here(tiny(model={"species_tree": "model_tree"}) | {"model_tree": source})


def test_a_path_or_a_url_swaps_the_tree_in(server):
    for source in ("mine.tre", {"url": f"{server}/mine.tre", "sha256": SHA256}):
        records = read_records(run_on(source) / "branches.parquet")
        assert set(records.true_length) == {0.5, 1.5}
        assert set(records.model_tree) == {"mine.tre"}


@pytest.mark.parametrize(
    ("name", "message"), [("mine.tre", f"its SHA-256 is {SHA256}"), ("no.tre", "404")]
)
def test_a_bad_download_leaves_no_tree(name, message, server, tmp_path):
    with pytest.raises(InputError, match=message):
        run_on({"url": f"{server}/{name}", "sha256": "0" * 64})
    assert not list(tmp_path.rglob("model_tree.tre"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"(o,((a,b),(c,d):1):1);", "the clade of a, b needs a length"),
        (b"(o,((a,b):-1,(c,d):1):1);", "the clade of a, b needs a length"),
        (b"(o,((a,b,c):1,d):1);", "is a polytomy"),
        (TREE * 2, "holds one tree"),
    ],
)
def test_unusable_trees_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_model_tree(io.BytesIO(text))


def test_a_busy_server_and_a_broken_connection_are_tried_again(server, mishaps):
    mishaps += [503, "cut"]
    tracemalloc.start()
    copy = download.download(Download(url=f"{server}/mine.tre", sha256=SHA256))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert copy.read_bytes() == TREE
    assert peak < 2**24  # the limit on a file's size is 64 times this


@pytest.mark.parametrize("mishap", ["reset", "closed", "silent", "stalled"])
def test_an_interrupted_download_is_tried_again(mishap, server, mishaps, monkeypatch):
    monkeypatch.setattr(download, "_TIMEOUT", 0.5)
    mishaps.append(mishap)
    copy = download.download(Download(url=f"{server}/mine.tre", sha256=SHA256))
    assert (copy.read_bytes(), mishaps) == (TREE, [])


def test_a_refused_connection_is_not_waited_for(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download.time, "sleep", lambda _: pytest.fail("it waited"))
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        source = Download(url=f"http://127.0.0.1:{deaf.getsockname()[1]}/a.tre", sha256=SHA256)
        with pytest.raises(download.Unreachable, match="refused"):
            download.download(source)


@pytest.mark.parametrize(
    ("mishap", "message"),
    [("reset", "reset by peer"), ("cut", f"cut short after 10 of {len(TREE)} bytes"), (503, "503")],
)
def test_a_download_that_keeps_failing_says_why(mishap, message, server, mishaps):
    mishaps += [mishap] * 4
    with pytest.raises(InputError, match=message):
        download.download(Download(url=f"{server}/mine.tre", sha256=SHA256))
    assert not list(layout.DOWNLOADS.iterdir())


def test_the_stand_in_serves_with_a_notice_until_the_tree_can_be_had(server, mishaps, capsys):
    source = {"url": f"{server}/mine.tre", "sha256": SHA256, "fallback": "stand-in"}
    config = Config.model_validate(tiny() | {"model_tree": source})
    mishaps.append(404)
    assert with_available_model_tree(config, may_download=True).model_tree == "stand-in"
    assert "This run uses a stand-in" in capsys.readouterr().err
    assert with_available_model_tree(config, may_download=False).model_tree == "stand-in"
    assert with_available_model_tree(config, may_download=True) == config
    assert with_available_model_tree(config, may_download=False) == config


def test_snakemake_alone_takes_the_stand_in_at_once(server, mishaps):
    source = {"url": f"{server}/mine.tre", "sha256": SHA256, "fallback": "stand-in"}
    settings = tiny(model={"species_tree": "model_tree"}) | {"model_tree": source}
    mishaps.append(404)
    dry_run(settings)
    assert mishaps == [404]  # a dry run downloads nothing
    target = Path("results/tiny/work/model_tree.npz")
    assert "This run uses a stand-in" in snakemake_alone(target, "--configfile", "config.yaml")
    assert len(Archives([target]).trees(MODEL_TREE).taxa) == 48


def test_the_wrong_file_is_no_reason_to_fall_back(server):
    source = {"url": f"{server}/mine.tre", "sha256": "0" * 64, "fallback": "stand-in"}
    with pytest.raises(InputError, match="its SHA-256 is"):
        with_available_model_tree(Config.model_validate(tiny() | {"model_tree": source}), True)


def test_the_table_of_avian_lengths_is_made_from_the_published_trees(shared):
    trees = read_trees(shared / "reference/avian-true-genes.tre.xz")
    assert percentile_table(trees) == DATA_FILE.read_text()
    assert np.count_nonzero(~np.isnan(unrooted_lengths(trees)[trees.nodes < 0])) == 500 * 45


def true_lengths_on(text, **model):
    Path("given.tre").write_text(text)
    design = tiny(model={"species_tree": "model_tree", **model}) | {"model_tree": "given.tre"}
    folder = run_here(design)
    notes = " ".join(read_table(folder / "tables/left_out.tsv").message)
    return sorted(set(read_records(folder / "branches.parquet").true_length)), notes


def test_a_tree_in_generations_is_converted_or_refused():
    text = "(out,((a,b):5e4,(c,d):1.5e5):2e5);"
    assert true_lengths_on(text, length_units="generations", population=1e5) == ([0.5, 1.5], "")
    with pytest.raises(InputError, match=r"given.tre: .*may be in generations.*`length_units`"):
        true_lengths_on(text)
    assert "may be in substitutions" in true_lengths_on("(out,((a,b):0.01,(c,d):0.02):0.01);")[1]
    with pytest.raises(ValueError, match="simulated only on a `model_tree` in generations or"):
        Config.model_validate(tiny(model={"species_tree": "model_tree", "length_units": "none"}))


@pytest.mark.parametrize("form", [1, 2, 3, 4, 8, 10, 16, "nexus"])
def test_a_scored_tree_keeps_the_length_of_its_roots_branch(form):
    genes = io.StringIO(
        "((a,b),(c,(d,e)));" * 8 + "((a,c),(b,(d,e)));((a,b),(d,(c,e)));" * 2 + "((a,b),(e,(c,d)));"
    )
    scored = localpp.score(genes, io.StringIO("((a,b),(c,(d,e)));"))
    lengths, _ = true_lengths_on(scored.to_nexus() if form == "nexus" else scored.to_newick(form))
    assert lengths == pytest.approx(sorted(scored.to_dataframe().length))


def test_equal_edges_at_a_root_without_labels_add_up():
    assert true_lengths_on("((a,b):1,(c,(d,e):0.5):1);") == ([0.5, 2], "")
