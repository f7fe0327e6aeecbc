"""Vectors of consecutive doubles, for kernels whose loops the compiler would not vectorize by itself.

A vector stays in registers across an inner loop, and LLVM splits it to suit any processor. Each operation rounds as
the scalar one does, so the numbers are those of a plain loop. Arrays must be contiguous, and bounds are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 32

_DOUBLES, _INTEGERS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(32), WIDTH)
# What an intrinsic returns to Numba: its signature, and the function that writes its instructions.
_Definition = tuple[Any, Callable[..., Any]]


class _VectorType(types.Type):
    """Numba's type for `WIDTH` doubles."""


_VECTOR = _VectorType("Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _compiled(definition: Callable[..., _Definition]) -> Callable[..., Any]:
    """An intrinsic: the definition takes the arguments' types, after a context that the callers do not pass."""
    return intrinsic(definition)


def _as_vector(builder: Any, value: Any) -> Any:
    """The vector itself, or a double repeated in every lane."""
    if value.type == _DOUBLES:
        return value
    first = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _operand(kind: Any) -> Any:
    return kind if kind == _VECTOR else types.float64


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), _DOUBLES.as_pointer())


def _require_contiguous(array: Any) -> None:
    if array.dtype != types.float64 or array.layout != "C":
        raise TypeError(f"Vectors need a contiguous array of doubles, not {array}.")


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0))


@_compiled
def load(_: Any, array: Any, start: Any) -> _Definition:
    """The vector `array[start : start + WIDTH]`."""
    _require_contiguous(array)

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _VECTOR(array, types.intp), write


@_compiled
def store(_: Any, array: Any, start: Any, vector: Any) -> _Definition:
    """Sets `array[start : start + WIDTH]`."""
    _require_contiguous(array)

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _VECTOR), write


@_compiled
def any_positive(_: Any, vector: Any) -> _Definition:
    """Whether any lane is above zero."""

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _any(builder, builder.fcmp_ordered(">", values[0], _DOUBLES(None)))

    return types.boolean(_VECTOR), write


@_compiled
def where_positive(_: Any, test: Any, chosen: Any, otherwise: Any) -> _Definition:
    """The lanes of `chosen` in which `test` is above zero, and the number `otherwise` in the rest."""

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        mask = builder.fcmp_ordered(">", values[0], _DOUBLES(None))
        return builder.select(mask, values[1], _as_vector(builder, values[2]))

    return _VECTOR(_VECTOR, _VECTOR, types.float64), write


@_compiled
def interpolate(_: Any, table: Any, rows: Any, first_column: Any, second_column: Any) -> _Definition:
    """Two columns of a table, each interpolated linearly at fractional row numbers, which are kept within it."""
    _require_contiguous(table)

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, rows, columns = context.make_array(table)(context, builder, values[0]), values[1], values[2:]
        length, width = (builder.extract_value(array.shape, axis) for axis in (0, 1))
        last = _as_vector(builder, builder.fsub(builder.sitofp(length, ir.DoubleType()), ir.DoubleType()(1.5)))
        rows = builder.select(builder.fcmp_ordered(">", rows, _DOUBLES(None)), rows, _DOUBLES(None))
        rows = builder.select(builder.fcmp_ordered("<", rows, last), rows, last)
        whole = builder.fptosi(rows, _INTEGERS)
        share = builder.fsub(rows, builder.sitofp(whole, _DOUBLES))
        lanes = [ir.IntType(32)(lane) for lane in range(WIDTH)]
        starts = [builder.mul(builder.sext(builder.extract_element(whole, lane), width.type), width) for lane in lanes]

        def gathered(offset: Any) -> Any:
            vector = _DOUBLES(None)
            for lane, start in zip(lanes, starts, strict=True):
                entry = builder.load(builder.gep(array.data, [builder.add(start, offset)]))
                vector = builder.insert_element(vector, entry, lane)
            return vector

        ends = [(gathered(column), gathered(builder.add(column, width))) for column in columns]
        results = [builder.fadd(below, builder.fmul(share, builder.fsub(above, below))) for below, above in ends]
        return context.make_tuple(builder, signature.return_type, results)

    return types.UniTuple(_VECTOR, 2)(table, _VECTOR, types.intp, types.intp), write


def _define(function: Callable[..., Any], instruction: str) -> None:
    """Lets an arithmetic operator take two vectors, or a vector and a number."""

    @_compiled
    def apply(_: Any, left: Any, right: Any) -> _Definition:
        def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*(_as_vector(builder, value) for value in values))

        return _VECTOR(_operand(left), _operand(right)), write

    def implementation(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        return (lambda left, right: apply(left, right)) if _VECTOR in (left, right) else None

    overload(function, jit_options={"forceinline": True})(implementation)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
