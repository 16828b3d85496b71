"""A SIMD value for numba: `LANES` floats that live in registers.

Numba's own vectoriser leaves short loops in memory, which costs a small recurrence most of its
speed. LLVM splits these vectors to fit whatever the processor offers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import models, overload, register_model

LANES = 16
FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)
intrinsic: Any = extending.intrinsic  # callers leave out the first argument, which mypy cannot see


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, VECTOR)


def emit_address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = cgutils.create_struct_proxy(kind)(context, builder, value=array).data
    return builder.bitcast(builder.gep(data, [index]), VECTOR.as_pointer())


def emit_widened(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(VECTOR(None), scalar, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))


def emit_product(builder: Any, total: Any, a: Any, b: Any) -> Any:
    return builder.fadd(total, builder.fmul(a, b, flags=("contract",)), flags=("contract",))


def _access(stride: int) -> tuple[Any, Any]:
    """Loading and storing at `stride` times an index into a contiguous float32 array, unchecked."""

    def address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        index = builder.mul(args[1], args[1].type(stride))
        return emit_address(context, builder, signature.args[0], args[0], index)

    def read(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(address(context, builder, signature, args), align=4)

    def write(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], address(context, builder, signature, args), align=4)

    return (
        intrinsic(lambda _, array, index: (_lanes(array, types.intp), read)),
        intrinsic(lambda _, array, index, value: (types.void(array, types.intp, _lanes), write)),
    )


load, store = _access(LANES)  # by rows of the array seen as (rows, LANES)
load_at, store_at = _access(1)  # by elements


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return emit_widened(context, builder, number, *args)

    return _lanes(number), emit


def binary_operation(combine: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = zip(signature.args, args, strict=True)
            return combine(builder, *(emit_widened(context, builder, *pair) for pair in pairs))

        return _lanes(left, right), emit

    return apply


def _define(symbols: tuple[Any, ...], instruction: str) -> None:
    # "contract" allows fused multiply-adds and no other reordering.
    apply = binary_operation(
        lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))
    )

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the signatures
        return (lambda left, right: apply(left, right)) if _lanes in (left, right) else None

    for symbol in symbols:
        overload(symbol)(choose)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub,), "fsub")
_define((operator.mul,), "fmul")
_define((operator.truediv,), "fdiv")
at_most = binary_operation(
    lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), b, a)
)
at_least = binary_operation(
    lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a)
)
# The lanes moved by one, with the other value's nearest lane in the gap.
earlier = binary_operation(lambda builder, a, b: builder.shuffle_vector(a, b, _picks(LANES - 1)))
later = binary_operation(lambda builder, a, b: builder.shuffle_vector(a, b, _picks(1)))
flushed = binary_operation(  # zero where smaller in size than the second value
    lambda builder, a, least: builder.select(
        builder.fcmp_ordered("<", _call(builder, "fabs", a), least), VECTOR(None), a
    )
)
over_root = binary_operation(lambda builder, a, b: builder.fdiv(a, _call(builder, "sqrt", b)))


def _picks(first: int) -> Any:
    return ir.VectorType(_INDEX, LANES)(list(range(first, first + LANES)))


def _call(builder: Any, name: str, value: Any) -> Any:
    kind, name = ir.FunctionType(VECTOR, [VECTOR]), f"llvm.{name}.v{LANES}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])
