"""Vectors of numbers for compiled code, with arithmetic lane by lane.

Numba widens small integers to 64 bits, and vectorises a loop only behind tests that its arrays do
not overlap. These vectors keep the array's own type and need no tests. LLVM maps them to whatever
the processor has. Integers wrap around. LLVM may not fuse a product with a sum, since only some
processors can, and searches would then find different trees on different machines.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from localpp.compiling.jit import Array, inlined

Vector = Any  # exists in compiled code only

_BITS = 256


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.width = dtype, _BITS // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: VectorType) -> Any:
    if kind == vector:
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    number = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), vector.width)(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array, start = context.make_array(kind)(context, builder, arguments[0]), arguments[1]
    vector = context.get_value_type(VectorType(kind.dtype))
    if context.enable_boundscheck:
        last = builder.add(start, start.type(vector.count - 1))
        cgutils.do_boundscheck(context, builder, last, array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def width(_typing: Any, array: Any) -> Any:
    """How many of an array's numbers make a vector."""
    lanes = VectorType(array.dtype).width
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, lanes)


@intrinsic  # type: ignore[untyped-decorator]
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """The vector that starts at an index into a contiguous array's flattened numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return VectorType(array.dtype)(array, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_typing: Any, array: Any, _index: Any, value: Any) -> Any:
    """Write a vector, or one number to all its lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = as_vector(context, builder, arguments[2], value, VectorType(array.dtype))
        builder.store(vector, _address(context, builder, signature, arguments), align=1)

    return types.void(array, types.intp, value), generate


@inlined
def add(array: Array, index: int, value: Vector) -> None:
    store(array, index, load(array, index) + value)


def aligned_empty(rows: int, columns: int, dtype: type) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    raw: Array = np.empty(rows * columns + 64, dtype)
    start = -raw.ctypes.data % 64 // raw.itemsize
    return raw[start : start + rows * columns].reshape(rows, columns)


def define(operation: Callable[[Any, Any], Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Let a function take two vectors, or a vector and a number that stands for every lane."""

    def result_type(left: Any, right: Any) -> Any:
        vectors = {kind for kind in (left, right) if not isinstance(kind, types.Number)}
        return next((v for v in vectors if len(vectors) == 1 and isinstance(v, VectorType)), None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        operands = [
            as_vector(context, builder, value, kind, vector)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *operands)

    type_callable(operation)(lambda _context: result_type)
    lower_builtin(operation, VectorType, VectorType)(generate)
    lower_builtin(operation, VectorType, types.Number)(generate)
    lower_builtin(operation, types.Number, VectorType)(generate)


def _arithmetic(instruction: str, builder: Any, left: Any, right: Any) -> Any:
    if isinstance(left.type.element, ir.IntType):
        return getattr(builder, instruction)(left, right)
    return getattr(builder, "f" + instruction)(left, right)


define(operator.add, partial(_arithmetic, "add"))
define(operator.sub, partial(_arithmetic, "sub"))
define(operator.mul, partial(_arithmetic, "mul"))
