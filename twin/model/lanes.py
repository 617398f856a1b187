"""Lets compiled equations work on several states at once, in the processor's vector registers.

The filter and the ensembles run hundreds of states through the same equations. A `Pack` is one
number from each of LANES states and computes like a float, so the equations need not know of it.
A comparison holds if it holds in every lane. `Packs` is a short array of them, on the stack.
This file only teaches numba these two types; it holds nothing of the model.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)

LANES = 8

Pack = Any  # in annotations: a pack in compiled code, a float elsewhere
Packs = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class _PackType(types.Type):  # type: ignore[misc]
    def unify(self, context: Any, other: Any) -> Any:
        """A variable may start as a float and go on as a pack."""
        return self if isinstance(other, types.Float) else None


class _PacksType(types.Type):  # type: ignore[misc]
    pass


_PACK, _PACKS = _PackType("Pack"), _PacksType("Packs")
register_model(_PackType)(lambda owner, kind: models.PrimitiveModel(owner, kind, _VECTOR))
register_model(_PacksType)(
    lambda owner, kind: models.PrimitiveModel(owner, kind, _VECTOR.as_pointer())
)


@intrinsic(prefer_literal=True)
def new_packs(_: Any, count: Any) -> Any:
    """`count` packs of zeros, which last until the calling function returns."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = cgutils.alloca_once(builder, ir.ArrayType(_VECTOR, count.literal_value), zfill=True)
        return builder.bitcast(block, _VECTOR.as_pointer())

    return (_PACKS(count), emit) if isinstance(count, types.IntegerLiteral) else None


@intrinsic
def skip(_: Any, packs: Any, count: Any) -> Any:
    """The packs after the first `count`, in the same memory."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return _PACKS(packs, types.intp), emit


@intrinsic
def get_lane(_: Any, packs: Any, index: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(builder, *arguments))

    return types.float64(packs, types.intp, types.intp), emit


@intrinsic
def set_lane(_: Any, packs: Any, index: Any, lane: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(builder, *arguments[:3]))

    return types.none(packs, types.intp, types.intp, types.float64), emit


def _address(builder: Any, packs: Any, index: Any, lane: Any) -> Any:
    first = builder.bitcast(builder.gep(packs, [index]), ir.DoubleType().as_pointer())
    return builder.gep(first, [lane])


@lower_cast(types.Number, _PackType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)([0] * LANES))


def _define(function: Any, emit: Callable[..., Any], result: Any = _PACK) -> None:
    """Let `function` take one pack, two, or a pack and a number."""

    def typer(left: Any, right: Any = None) -> Any:
        return result if _PACK in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        return emit(builder, *[context.cast(builder, value, kind, _PACK) for value, kind in pairs])

    type_callable(function)(lambda context: typer)
    for kinds in ((_PACK,), (_PACK, _PACK), (_PACK, types.Number), (types.Number, _PACK)):
        lower_builtin(function, *kinds)(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [value])

    return emit


def _extreme(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, b, a), b, a)


def _all_less(builder: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_unordered("<", left, right), ir.IntType(LANES))
    return builder.icmp_signed("==", bits, bits.type(-1))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), getattr(ir.IRBuilder, _instruction))
    _define(getattr(operator, f"i{_name}"), getattr(ir.IRBuilder, _instruction))
_define(operator.neg, ir.IRBuilder.fneg)
_define(operator.lt, _all_less, types.boolean)
_define(min, _extreme("<"))
_define(max, _extreme(">"))
_define(abs, _llvm("fabs"))
_define(math.sqrt, _llvm("sqrt"))
_define(math.log10, _llvm("log10"))


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Any:
    return lambda packs, index: _PACK if packs == _PACKS else None


@lower_builtin(operator.getitem, _PacksType, types.Integer)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    packs, index = arguments
    return builder.load(builder.gep(packs, [index]))


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Any:
    return lambda packs, index, value: types.none if packs == _PACKS else None


@lower_builtin(operator.setitem, _PacksType, types.Integer, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    packs, index, value = arguments
    builder.store(
        context.cast(builder, value, signature.args[2], _PACK), builder.gep(packs, [index])
    )
