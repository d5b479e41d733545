"""What likelihoods need of vectors of float32.

Most have a site in each of their `LANES`. That is two registers' worth on many processors, and
one on the widest; the arithmetic is the same on all. Narrower ones have a lane for each rate.
"""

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

LANES, RATES = 16, 8
Vector = Any  # exists only in compiled code
intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic
SITES = vector_code.VectorType(types.float32, LANES)
_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


def aligned(*shape: int) -> Array:
    return vectors.aligned_empty(1, math.prod(shape), np.float32).reshape(shape)


def emit_address(
    context: Any, builder: Any, signature: Any, values: Any, width: int, offset: int = 0
) -> Any:
    """For a function whose first arguments are an array and an index, which counts vectors."""
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    start = builder.mul(builder.add(index, index.type(offset)), index.type(width))
    return vector_code.address(context, builder, signature.args[0], values[0], start, width)


def _loader(width: int) -> Callable[..., Any]:
    @intrinsic
    def load(_typing: Any, array: Any, index: Any) -> Any:
        """A vector of a contiguous array, whatever its shape. The index counts vectors."""

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(emit_address(context, builder, signature, values, width), align=1)

        return vector_code.VectorType(array.dtype, width)(array, index), emit

    return load


load, load_rates = _loader(LANES), _loader(RATES)


@intrinsic
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = emit_address(context, builder, signature, values, vector.width)
        builder.store(values[2], address, align=1)
        return context.get_dummy_value()

    return types.void(array, index, vector), emit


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
    floats = x.type
    if _has_fused_products():
        kind = ir.FunctionType(floats, [floats] * 3)
        fma = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fma.v{floats.count}f32")
        return builder.call(fma, (x, y, z))
    x, y, z = (
        builder.fpext(term, ir.VectorType(ir.DoubleType(), floats.count)) for term in (x, y, z)
    )
    return builder.fptrunc(builder.fadd(builder.fmul(x, y), z), floats)


@cache
def _has_fused_products() -> bool:
    return platform.machine() in ("aarch64", "arm64") or "+fma" in processor()[1].split(",")


@intrinsic
def fused(_typing: Any, x: Any, y: Any, z: Any) -> Any:
    """x * y + z. The last two may be numbers, which stand for every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        terms = [
            vector_code.as_vector(context, builder, value, kind, x)
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit_fused(builder, *terms)

    return x(x, y, z), emit


@intrinsic
def zeros(_typing: Any) -> Any:
    return SITES(), lambda *_: _FLOATS(None)


@intrinsic
def total(_typing: Any, _vector: Any) -> Any:
    """The sum of the lanes, as a float64."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        sums = values[0]
        for stride in 8, 4, 2, 1:
            partners = _INTEGERS([lane ^ stride for lane in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, partners))
        return builder.fpext(builder.extract_element(sums, cgutils.int32_t(0)), ir.DoubleType())

    return types.float64(SITES), emit


@intrinsic
def _binade(_typing: Any, _vector: Any) -> Any:
    """For positive x, the largest power of two that is at most x, and its exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fraction_bits, bias = _INTEGERS([23] * LANES), _INTEGERS([127] * LANES)
        biased = builder.lshr(builder.bitcast(values[0], _INTEGERS), fraction_bits)
        power = builder.bitcast(builder.shl(biased, fraction_bits), _FLOATS)
        exponent = builder.sitofp(builder.sub(biased, bias), _FLOATS)
        return context.make_tuple(builder, signature.return_type, (power, exponent))

    return types.UniTuple(SITES, 2)(SITES), emit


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
