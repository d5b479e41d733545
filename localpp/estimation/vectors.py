"""What likelihoods need of `localpp.compiling.vectors`, on eight float32: a site in each lane."""

import math
import operator
import platform
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils

from localpp.base.arrays import Array
from localpp.compiling import vector_code, vectors
from localpp.compiling.cache_files import processor
from localpp.compiling.jit import inlined

LANES = 8
Vector = Any  # exists only in compiled code
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
VECTOR = vector_code.VectorType(types.float32)
FLOATS = ir.VectorType(ir.FloatType(), LANES)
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


vector_code.define(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
vector_code.define(
    larger, lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y)
)


def emit_fused(builder: Any, x: Any, y: Any, z: Any) -> Any:
    """x * y + z, rounded once.

    A processor that lacks this instruction works in float64, where the product is exact. That
    differs in the last bit about once in a billion times, so it finds the same trees.
    """
    if _has_fused_products():
        kind = ir.FunctionType(FLOATS, [FLOATS] * 3)
        fma = cgutils.get_or_insert_function(builder.module, kind, "llvm.fma.v8f32")
        return builder.call(fma, (x, y, z))
    x, y, z = (builder.fpext(term, ir.VectorType(ir.DoubleType(), LANES)) for term in (x, y, z))
    return builder.fptrunc(builder.fadd(builder.fmul(x, y), z), FLOATS)


@cache
def _has_fused_products() -> bool:
    return platform.machine() in ("aarch64", "arm64") or "+fma" in processor()[1].split(",")


@intrinsic
def fused(_typing: Any, x: Any, y: Any, z: Any) -> Any:
    """x * y + z. Any of the three may be a number, which stands for every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = [
            vector_code.as_vector(context, builder, value, kind, VECTOR)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit_fused(builder, *terms)

    return VECTOR(x, y, z), emit


@intrinsic
def zeros(_typing: Any) -> Any:
    return VECTOR(), lambda *_: FLOATS(None)


@intrinsic
def total(_typing: Any, _vector: Any) -> Any:
    """The sum of the lanes, as a float64."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        sums = values[0]
        for stride in 4, 2, 1:
            partners = _INTEGERS([lane ^ stride for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.fpext(builder.extract_element(sums, cgutils.int32_t(0)), ir.DoubleType())

    return types.float64(VECTOR), emit


@intrinsic
def _binade(_typing: Any, _vector: Any) -> Any:
    """For positive x, the largest power of two that is at most x, and its exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fraction_bits, bias = _INTEGERS([23] * LANES), _INTEGERS([127] * LANES)
        biased = builder.lshr(builder.bitcast(values[0], _INTEGERS), fraction_bits)
        power = builder.bitcast(builder.shl(biased, fraction_bits), FLOATS)
        exponent = builder.sitofp(builder.sub(biased, bias), FLOATS)
        return context.make_tuple(builder, signature.return_type, (power, exponent))

    return types.UniTuple(VECTOR, 2)(VECTOR), emit


@inlined
def log(x: Vector) -> Vector:
    """By the series of 2 artanh, about the nearest power of two."""
    power, exponent = _binade(x * 2**0.5)
    z = (x - power) / (x + power)
    square = z * z
    series = fused(square * square, fused(square, 2 / 7, 2 / 5), fused(square, 2 / 3, 2))
    return fused(z, series, exponent * math.log(2))


@inlined
def expm1(x: Vector) -> Vector:
    """For x <= 0: Taylor's series at x / 64, whose argument is then doubled six times."""
    y = larger(x, -18.0) * (1 / 64)
    square = y * y
    result = fused(square, fused(square, fused(y, 1 / 120, 1 / 24), fused(y, 1 / 6, 1 / 2)), y)
    for _ in range(6):
        result = result * (result + 2)
    return result
