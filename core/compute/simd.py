"""Sixteen float32 values as one numba value.

The compiler's own vectoriser gives up on exp, on log and on short loops. An explicit LLVM vector cannot fall back to
scalar code: it becomes one AVX-512 register, two of AVX2 or four of NEON. Everything here works inside kernels only.
Offsets count float32 items from the start of a C-contiguous array, and are not checked.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from lcviz_core.compute.jit import inlined

WIDTH = 16
Vector = Any  # For annotations: the values exist in compiled code alone.

_FLOAT = ir.FloatType()
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)
_INT_VECTOR = ir.VectorType(_INT, WIDTH)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Float32x16")


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_vector = VectorType()


def _primitive(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic from a function (builder, *values). Numbers arrive broadcast to all lanes."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(signature.args, values, strict=True)
            return emit(builder, *(_broadcast(context, builder, kind, value) for kind, value in pairs))

        typers: dict[int, Callable[..., Any]] = {
            2: lambda _, a: (result(a), generate),
            3: lambda _, a, b: (result(a, b), generate),
            5: lambda _, a, b, c, d: (result(a, b, c, d), generate),
        }
        return intrinsic(typers[emit.__code__.co_argcount])

    return decorate


def _broadcast(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _vector:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), context.cast(builder, value, kind, types.float32), _INT(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _shuffle(builder: Any, left: Any, right: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(left, right, ir.VectorType(_INT, len(order))(order))


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, width: int = WIDTH) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(_FLOAT, width).as_pointer())


def _define_operator(python_operator: Any, instruction: str) -> None:
    """Lowered directly, since an `overload` would compile a function for each pair of types."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (_broadcast(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
        return getattr(builder, instruction)(left, right, flags=("contract",))

    @type_callable(python_operator)
    def declare(_: Any) -> Any:
        return lambda left, right: _vector if _vector in (left, right) else None

    for kinds in ((VectorType, VectorType), (VectorType, types.Number), (types.Number, VectorType)):
        lower_builtin(python_operator, *kinds)(generate)


for _operator, _instruction in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _define_operator(_operator, _instruction)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args[0], *values), align=4)

    return _vector(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature.args[0], *values[:2]), align=4)

    return types.void(array, types.intp, _vector), generate


@intrinsic
def load_broadcast(_: Any, array: Any, offset: Any) -> Any:
    """One item of the array, in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return _broadcast(context, builder, types.float32, builder.load(builder.gep(data, [values[1]])))

    return _vector(array, types.intp), generate


@intrinsic
def add_sums(_: Any, array: Any, offset: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
    """Add the sums of four vectors to four consecutive items, with the shuffles shared among them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def fold(left: Any, right: Any, pattern: tuple[int, ...], step: int) -> Any:
            order = [quarter + place for quarter in range(0, WIDTH, 4) for place in pattern]
            shifted = [place + step for place in order]
            return builder.fadd(_shuffle(builder, left, right, order), _shuffle(builder, left, right, shifted))

        pairs = [fold(values[index], values[index + 1], (0, WIDTH, 1, WIDTH + 1), 2) for index in (2, 4)]
        sums = _fold_halves(builder, fold(pairs[0], pairs[1], (0, 1, WIDTH, WIDTH + 1), 2), 4, builder.fadd)
        address = _address(context, builder, signature.args[0], values[0], values[1], width=4)
        builder.store(builder.fadd(builder.load(address, align=4), sums), address, align=4)

    return types.void(array, types.intp, _vector, _vector, _vector, _vector), generate


def _fold_halves(builder: Any, value: Any, width: int, combine: Callable[[Any, Any], Any]) -> Any:
    while value.type.count // 2 >= width:
        half = value.type.count // 2
        halves = [_shuffle(builder, value, value, list(range(start, start + half))) for start in (0, half)]
        value = combine(*halves)
    return value


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


@_primitive(_vector)
def broadcast(builder: Any, value: Any) -> Any:
    return value


@_primitive(types.float32)
def total(builder: Any, value: Any) -> Any:
    return builder.extract_element(_fold_halves(builder, value, 1, builder.fadd), _INT(0))


@_primitive(types.float32)
def largest(builder: Any, value: Any) -> Any:
    return builder.extract_element(_fold_halves(builder, value, 1, partial(_larger, builder)), _INT(0))


@_primitive(_vector)
def maximum(builder: Any, left: Any, right: Any) -> Any:
    return _larger(builder, left, right)


@_primitive(_vector)
def where_above(builder: Any, value: Any, threshold: Any, above: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", value, threshold), above, otherwise)


@_primitive(_vector)
def if_equal(builder: Any, left: Any, right: Any, equal: Any, otherwise: Any) -> Any:
    """A choice by mask, which unlike a conditional expression never becomes a branch."""
    return builder.select(builder.fcmp_ordered("==", left, right), equal, otherwise)


@_primitive(types.int64)
def bits_above(builder: Any, value: Any, threshold: Any) -> Any:
    """Bit i is set where lane i is above the threshold."""
    bits = builder.bitcast(builder.fcmp_ordered(">", value, threshold), ir.IntType(WIDTH))
    return builder.zext(bits, ir.IntType(64))


@intrinsic
def trailing_zeros(_: Any, bits: Any) -> Any:
    """The place of an integer's lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return bits(bits), generate


@intrinsic
def items_with_bit(_: Any, array: Any, offset: Any, bit: Any) -> Any:
    """Of 64 consecutive int32 items: bit i of the result is set if item i has this bit set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.VectorType(_INT, 64)
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        items = builder.load(builder.bitcast(builder.gep(data, [values[1]]), kind.as_pointer()), align=4)
        mask = builder.insert_element(kind(ir.Undefined), builder.shl(_INT(1), builder.trunc(values[2], _INT)), _INT(0))
        chosen = builder.and_(items, _shuffle(builder, mask, mask, [0] * 64))
        return builder.bitcast(builder.icmp_unsigned("!=", chosen, kind(None)), ir.IntType(64))

    return types.int64(array, types.intp, types.intp), generate


@_primitive(_vector)
def square_root(builder: Any, value: Any) -> Any:
    return _call(builder, "sqrt", value)


@_primitive(_vector)
def absolute(builder: Any, value: Any) -> Any:
    return _call(builder, "fabs", value)


@_primitive(_vector)
def _nearest_integer(builder: Any, value: Any) -> Any:
    return _call(builder, "rint", value)


@_primitive(_vector)
def _times_power_of_two(builder: Any, value: Any, exponent: Any) -> Any:
    shifted = builder.shl(builder.fptosi(exponent, _INT_VECTOR), _INT_VECTOR([23] * WIDTH))
    return builder.bitcast(builder.add(builder.bitcast(value, _INT_VECTOR), shifted), _VECTOR)


@_primitive(_vector)
def _binary_exponent(builder: Any, value: Any) -> Any:
    """The integer nearest to log2(value)."""
    bits = builder.sub(builder.bitcast(value, _INT_VECTOR), _INT_VECTOR([0x3F3504F3] * WIDTH))  # The bits of 1/√2
    return builder.sitofp(builder.ashr(bits, _INT_VECTOR([23] * WIDTH)), _VECTOR)


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32"), [value])


@inlined
def exp2(power: Vector) -> Vector:
    """2^power to float32 accuracy. The power is held within ±60, so that no product of two is subnormal."""
    held = maximum(where_above(power, 60.0, 60.0, power), -60.0)
    whole = _nearest_integer(held)
    x = held - whole
    square = x * x
    low = (x * 0.6931471806 + 1.0) + square * (x * 0.0555032721 + 0.2402265070)
    high = (x * 0.0013400432 + 0.0096180567) + square * 0.0001546145
    return _times_power_of_two(low + square * square * high, whole)


@inlined
def log2(value: Vector) -> Vector:
    """For positive values, by the series of atanh."""
    whole = _binary_exponent(value)
    mantissa = _times_power_of_two(value, 0.0 - whole)
    x = (mantissa - 1.0) / (mantissa + 1.0)
    square = x * x
    return whole + x * (square * (square * (square * 0.4121985831 + 0.5770780164) + 0.9617966939) + 2.8853900818)
