"""Compiled code and its cache, which may be damaged, absent or broken without changing a result."""

import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from localpp.base import folders
from localpp.compiling import cache_files, modes
from localpp.compiling.jit import kernel, routine, standalone
from localpp.compiling.modes import Mode

with_shortcuts = pytest.mark.skipif(
    modes.current != Mode.SHORTCUTS or sys.platform != "linux",
    reason="not every shortcut is taken with this Numba, or on this system",
)


class Scaled(NamedTuple):
    values: np.ndarray
    factor: float


@routine
def _term(scaled, row, column):
    return scaled.values[row, column] * scaled.factor


def _row_sums(scaled, first, out):
    for row in range(len(out)):
        for column in range(first, scaled.values.shape[1]):
            out[row] += _term(scaled, row, column)
    return len(out), -first


@with_shortcuts
def test_arguments_arrive_whole_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_files, "cache_folder", lambda: tmp_path)
    table = np.arange(24, dtype=np.int32).reshape(4, 6)

    def check(values):
        out = np.zeros(len(values))
        assert standalone(_row_sums)(Scaled(values, 0.5), 1, out) == (len(values), -1)
        assert out.tolist() == (values[:, 1:].sum(axis=1) / 2).tolist()

    check(table)
    (entry,) = tmp_path.iterdir()
    whole = entry.read_bytes()
    check(table[1:])
    assert entry.read_bytes() == whole
    entry.write_bytes(whole[:100])
    check(table)
    assert len(entry.read_bytes()) > 100
    middle = len(whole) // 2
    entry.write_bytes(whole[:middle] + bytes(64) + whole[middle + 64 :])
    check(table)
    assert cache_files.read_entry(entry) is not None
    check(table[::-1, ::2])
    assert len(list(tmp_path.iterdir())) == 2


def broken(*_):
    raise AttributeError("Numba has changed")


@pytest.fixture
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_files, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(modes, "current", modes.current)


def sums_by(decorator):
    out = np.zeros(2)
    decorator(_row_sums)(Scaled(np.arange(6).reshape(2, 3), 0.5), 1, out)
    return out.tolist()


@with_shortcuts
@pytest.mark.usefixtures("_own_cache")
@pytest.mark.parametrize(
    ("decorator", "part"),
    [
        (kernel, "shortcuts._KernelCache.load_overload"),
        (kernel, "shortcuts._KernelCache.__init__"),
        (kernel, "shortcuts._RoutineDispatcher.get_call_template"),
        (standalone, "shortcuts.object_code"),
        (standalone, "standalone._Linked.__init__"),
    ],
)
def test_a_failure_in_a_shortcut_leads_to_plain_numba(decorator, part, monkeypatch):
    monkeypatch.setattr(f"localpp.compiling.{part}", broken)
    assert sums_by(decorator) == [1.5, 4.5]
    assert modes.current == Mode.NUMBA_CACHE


@pytest.mark.usefixtures("_own_cache")
def test_a_damaged_cache_of_numbas_is_done_without(tmp_path):
    modes.current = Mode.NUMBA_CACHE
    assert sums_by(standalone) == [1.5, 4.5]
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert sums_by(standalone) == [1.5, 4.5]
    assert modes.current == Mode.NO_CACHE


def _count_and_fail(calls):
    calls[0] += 1
    raise ValueError("of the kernel's own")


@pytest.mark.usefixtures("_own_cache")
def test_a_kernel_that_raises_is_not_run_again():
    calls, mode = np.zeros(1), modes.current
    with pytest.raises(ValueError, match="kernel's own"):
        kernel(_count_and_fail)(calls)
    assert (calls[0], modes.current) == (1, mode)


def test_another_series_of_numba_gets_no_shortcut(monkeypatch):
    monkeypatch.setattr(modes, "numba_version", lambda: "0.680.1")
    assert modes._first_mode() == Mode.NUMBA_CACHE


def test_numbas_version_is_read_without_importing_it():
    program = (
        "import sys; from localpp.compiling.cache_files import numba_version as read; "
        "found = read(); assert 'numba' not in sys.modules; "
        "import numba; assert found == numba.__version__"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("home", ["~", os.devnull])
def test_without_a_home_that_can_be_written_the_cache_is_temporary(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("XDG_CACHE_HOME", "LOCALPP_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(os.path, "expanduser", lambda path: path.replace("~", home))
    assert cache_files.cache_folder.__wrapped__() == folders.private_temporary_folder()
    assert not list(tmp_path.iterdir())
