"""Vectors of eight float32 for compiled code, with arithmetic lane by lane.

Spelling the vectors out keeps sums over sites in registers and spares loops their tests for
aliasing and their remainders. LLVM lowers them to whatever instructions the processor has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from localpp.toolkit import Array, inlined

LANES = 8
Vector = Any  # exists only in compiled code
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class _VectorType(types.Type):  # type: ignore[misc]
    """Numba's name for `_FLOATS`."""


_VECTOR = _VectorType("Vector")
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), LANES)
extending.register_model(_VectorType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _FLOATS)
)


def aligned(*shape: int) -> Array:
    """An empty array none of whose vectors straddles a cache line."""
    size = math.prod(shape)
    room = np.empty(size + LANES, np.float32)
    start = -(room.ctypes.data // room.itemsize) % LANES
    return room[start : start + size].reshape(shape)


def _broadcast(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _VECTOR:
        return value
    number = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_FLOATS(None), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _define(function: Any, emit: Callable[..., Any]) -> None:
    """Make a binary function work lane by lane. A number stands for itself in every lane."""

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, kinds: Any, _keywords: Any) -> Any:
            return _VECTOR(*kinds) if _VECTOR in kinds else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return emit(builder, *(_broadcast(context, builder, *operand) for operand in operands))

    templates.infer_global(function)(Template)
    for kinds in (_VECTOR, _VECTOR), (_VECTOR, types.Number), (types.Number, _VECTOR):
        extending.lower_builtin(function, *kinds)(lower)


def larger(_first: Vector, _second: Vector) -> Vector:
    """The maximum in each lane."""


def matches(_first: Vector, _second: Vector) -> Vector:
    """1 in the lanes that are equal, and 0 in the others."""


_FUSED = ("contract",)
_define(operator.add, lambda builder, x, y: builder.fadd(x, y, flags=_FUSED))
_define(operator.sub, lambda builder, x, y: builder.fsub(x, y, flags=_FUSED))
_define(operator.mul, lambda builder, x, y: builder.fmul(x, y, flags=_FUSED))
_define(operator.truediv, lambda builder, x, y: builder.fdiv(x, y))
_define(larger, lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))
_define(matches, lambda builder, x, y: builder.uitofp(builder.fcmp_ordered("==", x, y), _FLOATS))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index = signature.args[0], values[1]
    assert (kind.dtype, kind.layout) == (types.float32, "C")
    array = context.make_array(kind)(context, builder, values[0])
    if context.enable_boundscheck:
        vectors = builder.udiv(array.nitems, index.type(LANES))
        cgutils.do_boundscheck(context, builder, index, vectors)
    return builder.gep(builder.bitcast(array.data, _FLOATS.as_pointer()), [index])


@_intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """A vector of a contiguous array, whatever its shape. The index counts vectors."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _VECTOR(array, types.intp), emit


@_intrinsic
def store(_typing: Any, array: Any, _index: Any, _vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, types.intp, _VECTOR), emit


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
