"""Vectors of numbers for compiled code, which add, subtract and multiply lane by lane.

Numba widens small integers to 64 bits, and vectorises a loop only behind tests that its arrays do
not overlap. These vectors keep the array's own type and need no tests. LLVM maps them to whatever
the processor has. Integers wrap around, and indices are never checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from localpp.jit import Array, inlined

Vector = Any  # exists in compiled code only

_BITS = 256


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.width = dtype, _BITS // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: _VectorType) -> Any:
    if kind == vector:
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    number = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), vector.width)(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    data = context.make_array(kind)(context, builder, arguments[0]).data
    vector = context.get_value_type(_VectorType(kind.dtype))
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def width(_typing: Any, array: Any) -> Any:
    """How many of an array's numbers make a vector."""
    lanes = _VectorType(array.dtype).width
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, lanes)


@intrinsic  # type: ignore[untyped-decorator]
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """The vector that starts at an index into a contiguous array's flattened numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return _VectorType(array.dtype)(array, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_typing: Any, array: Any, _index: Any, value: Any) -> Any:
    """Write a vector, or one number to all its lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = _as_vector(context, builder, arguments[2], value, _VectorType(array.dtype))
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


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    """Let an operator take two vectors, or a vector and a number."""

    def result_type(left: Any, right: Any) -> Any:
        vectors = {kind for kind in (left, right) if not isinstance(kind, types.Number)}
        return next((v for v in vectors if len(vectors) == 1 and isinstance(v, _VectorType)), None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        operands = [
            _as_vector(context, builder, value, kind, vector)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        if isinstance(vector.dtype, types.Integer):
            return getattr(builder, instruction)(*operands)
        return getattr(builder, "f" + instruction)(*operands, flags=["contract"])

    type_callable(operation)(lambda _context: result_type)
    lower_builtin(operation, _VectorType, _VectorType)(generate)
    lower_builtin(operation, _VectorType, types.Number)(generate)
    lower_builtin(operation, types.Number, _VectorType)(generate)


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
