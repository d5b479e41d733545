"""Arithmetic on `States`: a tuple with a vector for each state of an alphabet.

A tuple's length is part of its type. So a kernel is written once, and compiled for four bases and
for twenty amino acids with its loops over states unrolled. A `like` is any tuple of that length.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import types

from localpp.base.arrays import Array
from localpp.compiling import vector_code
from localpp.compiling.jit import inlined
from localpp.estimation.vectors import (
    LANES,
    RATES,
    SITES,
    Vector,
    emit_address,
    emit_fused,
    intrinsic,
)

States = tuple[Vector, ...]
_CHAIN = 4  # fused products in a row; each waits for the last, so longer sums are split


def _pairwise_sum(builder: Any, terms: list[Any]) -> Any:
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    return builder.fadd(_pairwise_sum(builder, terms[:half]), _pairwise_sum(builder, terms[half:]))


def _members(builder: Any, states: Any) -> list[Any]:
    return [builder.extract_value(states, state) for state in range(states.type.count)]


def _loader(width: int) -> Callable[[Array, int, tuple[Any, ...]], States]:
    @intrinsic
    def load_many(_typing: Any, array: Any, first: Any, like: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            place = partial(emit_address, context, builder, signature, values, width)
            loaded = [builder.load(place(state), align=1) for state in range(len(like))]
            return context.make_tuple(builder, signature.return_type, loaded)

        vector = vector_code.VectorType(array.dtype, width)
        return types.UniTuple(vector, len(like))(array, first, like), emit

    return load_many


_load_sites, load_rate_states = _loader(LANES), _loader(RATES)


@inlined
def load_states(array: Array, first: int, like: tuple[Any, ...]) -> States:
    """Neighbouring vectors of a contiguous array. The index counts vectors."""
    return _load_sites(array, first, like)


@intrinsic
def store_states(_typing: Any, array: Any, first: Any, x: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for state, vector in enumerate(_members(builder, values[2])):
            builder.store(
                vector, emit_address(context, builder, signature, values, LANES, state), 1
            )
        return context.get_dummy_value()

    return types.void(array, first, x), emit


@intrinsic
def times(_typing: Any, x: Any, y: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        factors = (_members(builder, states) for states in values)
        return context.make_tuple(builder, x, list(map(builder.fmul, *factors)))

    return x(x, y), emit


@intrinsic
def summed(_typing: Any, x: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return _pairwise_sum(builder, _members(builder, values[0]))

    return x.dtype(x), emit


@intrinsic
def dot(_typing: Any, x: Any, numbers: Any, first: Any, step: Any) -> Any:
    """The sum over states s of x[s] times numbers[first + s * step]."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        data = context.make_array(numbers)(context, builder, values[1]).data
        index = context.cast(builder, values[2], first, types.intp)
        stride = context.cast(builder, values[3], step, types.intp)
        chains: list[Any] = []
        for state, term in enumerate(_members(builder, values[0])):
            number = builder.load(builder.gep(data, [index]))
            factor = vector_code.as_vector(context, builder, number, numbers.dtype, x.dtype)
            if state % _CHAIN:
                chains[-1] = emit_fused(builder, term, factor, chains[-1])
            else:
                chains.append(builder.fmul(term, factor))
            index = builder.add(index, stride)
        return _pairwise_sum(builder, chains)

    return x.dtype(x, numbers, first, step), emit


@intrinsic
def from_bits(_typing: Any, sets: Any, like: Any) -> Any:
    """For a vector of integers with a bit for each state: 1 where the bit is set, or else 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits, floats = values[0], context.get_value_type(SITES)
        one, zero = floats([1.0] * LANES), floats(None)
        masked = (builder.and_(bits, bits.type([1 << state] * LANES)) for state in range(len(like)))
        is_set = (builder.icmp_unsigned("!=", lanes, bits.type(None)) for lanes in masked)
        states = [builder.select(lanes, one, zero) for lanes in is_set]
        return context.make_tuple(builder, signature.return_type, states)

    return types.UniTuple(SITES, len(like))(sets, like), emit
