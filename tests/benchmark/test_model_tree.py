"""A user's model tree, from a file or from a server on loopback."""

import hashlib
import io
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from evaluation.simulate.model_tree import read_model_tree
from evaluation.storage.records import read_records
from localpp import InputError
from tests.benchmark.conftest import run_here, tiny

TREE = b"(out,((a:9,b:2):0.5,(c,d):1.5):2);"
SHA256 = hashlib.sha256(TREE).hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "mine.tre").write_bytes(TREE)
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as own:
        threading.Thread(target=own.serve_forever).start()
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
