"""Kernels that are called without Numba, and their cache."""

from typing import NamedTuple

import numpy as np

from localpp.compiling import cache_files
from localpp.compiling.jit import routine, standalone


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
    check(table[::-1, ::2])
    assert len(list(tmp_path.iterdir())) == 2
