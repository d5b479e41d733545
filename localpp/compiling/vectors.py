"""Vectors of numbers for compiled code, with arithmetic lane by lane.

Numba widens small integers to 64 bits, and vectorises a loop only behind tests that its arrays do
not overlap. These vectors keep the array's own type and need no tests. LLVM maps them to whatever
the processor has. Integers wrap around. LLVM may not fuse a product with a sum, since only some
processors can, and searches would then find different trees on different machines.

These functions work in compiled code only. `vector_code.py` has their bodies, so that a cached
kernel that uses them can run without Numba.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = Any  # exists in compiled code only


def width(_array: NDArray[Any]) -> Any:
    """How many of an array's numbers make a vector."""


def load(_array: NDArray[Any], _index: int) -> Vector:
    """The vector that starts at an index into a contiguous array's flattened numbers."""


def store(_array: NDArray[Any], _index: int, _value: Vector) -> None:
    """Write a vector, or one number to all its lanes."""


def add(_array: NDArray[Any], _index: int, _value: Vector) -> None:
    """Add a vector, or one number to all its lanes."""


def aligned_empty(rows: int, columns: int, dtype: type) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    raw: NDArray[Any] = np.empty(rows * columns + 64, dtype)
    start = -raw.ctypes.data % 64 // raw.itemsize
    return raw[start : start + rows * columns].reshape(rows, columns)
