"""What likelihoods need of `localpp.compiling.vectors`, on eight float32: a site in each lane."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils

from localpp.compiling import vectors
from localpp.compiling.jit import Array, inlined

LANES = 8
Vector = Any  # exists only in compiled code
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
_VECTOR = vectors.VectorType(types.float32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)


def aligned(*shape: int) -> Array:
    return vectors.aligned_empty(1, math.prod(shape), np.float32).reshape(shape)


@inlined
def load(array: Array, index: int) -> Vector:
    """A vector of a contiguous array, whatever its shape. The index counts vectors."""
    return vectors.load(array, LANES * index)


@inlined
def store(array: Array, index: int, vector: Vector) -> None:
    vectors.store(array, LANES * index, vector)


def larger(_first: Vector, _second: Vector) -> Vector:
    """The maximum in each lane."""


def matches(_first: Vector, _second: Vector) -> Vector:
    """1 in the lanes that are equal, and 0 in the others."""


vectors.define(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
vectors.define(larger, lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))
vectors.define(
    matches, lambda builder, x, y: builder.uitofp(builder.fcmp_ordered("==", x, y), _FLOATS)
)


@_intrinsic
def zeros(_typing: Any) -> Any:
    return _VECTOR(), lambda *_: _FLOATS(None)


@_intrinsic
def total(_typing: Any, _vector: Any) -> Any:
    """The sum of the lanes, as a float64."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        sums = values[0]
        for stride in 4, 2, 1:
            partners = _INTEGERS([lane ^ stride for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.fpext(builder.extract_element(sums, cgutils.int32_t(0)), ir.DoubleType())

    return types.float64(_VECTOR), emit


@_intrinsic
def _binade(_typing: Any, _vector: Any) -> Any:
    """For positive x, the largest power of two that is at most x, and its exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fraction_bits, bias = _INTEGERS([23] * LANES), _INTEGERS([127] * LANES)
        biased = builder.lshr(builder.bitcast(values[0], _INTEGERS), fraction_bits)
        power = builder.bitcast(builder.shl(biased, fraction_bits), _FLOATS)
        exponent = builder.sitofp(builder.sub(biased, bias), _FLOATS)
        return context.make_tuple(builder, signature.return_type, (power, exponent))

    return types.UniTuple(_VECTOR, 2)(_VECTOR), emit


@inlined
def log(x: Vector) -> Vector:
    """By the series of 2 artanh, about the nearest power of two."""
    power, exponent = _binade(x * 2**0.5)
    z = (x - power) / (x + power)
    square = z * z
    return exponent * math.log(2) + z * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@inlined
def expm1(x: Vector) -> Vector:
    """For x <= 0: Taylor's series at x / 64, whose argument is then doubled six times."""
    y = larger(x, -18.0) * (1 / 64)
    result = y + y * y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120))))
    for _ in range(6):
        result = result * (result + 2)
    return result
