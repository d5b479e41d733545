"""The machine code behind `vectors.py`. Importing this teaches it to Numba."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from localpp.compiling.vectors import add, load, store, width

_BITS = 256


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, width: int = 0) -> None:
        self.dtype, self.width = dtype, width or _BITS // dtype.bitwidth
        super().__init__(f"Vector({dtype}, {self.width})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, type_: VectorType) -> None:
        element = manager.lookup(type_.dtype).get_value_type()
        super().__init__(manager, type_, ir.VectorType(element, type_.width))


def as_vector(context: Any, builder: Any, value: Any, type_: Any, vector: VectorType) -> Any:
    if type_ == vector:
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    number = context.cast(builder, value, type_, vector.dtype)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), vector.width)(None))


def address(context: Any, builder: Any, array_type: Any, array: Any, start: Any, width: int) -> Any:
    """Of the vector that starts at an index into a contiguous array's flattened numbers."""
    fields = context.make_array(array_type)(context, builder, array)
    vector = context.get_value_type(VectorType(array_type.dtype, width))
    if context.enable_boundscheck:
        last = builder.add(start, start.type(vector.count - 1))
        cgutils.do_boundscheck(context, builder, last, fields.nitems)
    return builder.bitcast(builder.gep(fields.data, [start]), vector.as_pointer())


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args[:2]
    start = context.cast(builder, arguments[1], index_type, types.intp)
    return address(context, builder, array_type, arguments[0], start, width=0)


def _width(context: Any, _builder: Any, signature: Any, _arguments: Any) -> Any:
    return context.get_constant(types.intp, VectorType(signature.args[0].dtype).width)


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=1)


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, _, value = signature.args
    vector = as_vector(context, builder, arguments[2], value, VectorType(array.dtype))
    builder.store(vector, _address(context, builder, signature, arguments), align=1)
    return context.get_dummy_value()


def _add(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, _, value = signature.args
    address = _address(context, builder, signature, arguments)
    vector = as_vector(context, builder, arguments[2], value, VectorType(array.dtype))
    builder.store(_arithmetic("add", builder, builder.load(address, align=1), vector), address, 1)
    return context.get_dummy_value()


type_callable(width)(lambda _context: lambda array: types.intp)
type_callable(load)(lambda _context: lambda array, index: VectorType(array.dtype))
lower_builtin(width, types.Array)(_width)
lower_builtin(load, types.Array, types.Integer)(_load)
for function, code in ((store, _store), (add, _add)):
    type_callable(function)(lambda _context: lambda array, index, value: types.void)
    lower_builtin(function, types.Array, types.Integer, types.Any)(code)


def define(operation: Callable[[Any, Any], Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    """Let a function take two vectors, or a vector and a number that stands for every lane."""

    def result_type(left: Any, right: Any) -> Any:
        vectors = {type_ for type_ in (left, right) if not isinstance(type_, types.Number)}
        return next((v for v in vectors if len(vectors) == 1 and isinstance(v, VectorType)), None)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = signature.return_type
        operands = [
            as_vector(context, builder, value, type_, vector)
            for value, type_ in zip(arguments, signature.args, strict=True)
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
