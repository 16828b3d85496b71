"""A tile of a matrix product over `Lanes`, summed in registers, in float32 or bfloat16.

In bfloat16, each float32 word holds two consecutive rows, and one instruction multiplies both. The
sums are float32 either way.
"""

from itertools import chain
from typing import Any

import numpy as np
import torch
from llvmlite import ir
from numba import types
from numba.core import cgutils

from seisnet.core import Array
from seisnet.kernels.lanes import (
    FEATURES,
    LANES,
    VECTOR,
    binary_operation,
    emit_address,
    emit_product,
    emit_widened,
    intrinsic,
)

HAS_BFLOAT16 = "+avx512bf16" in FEATURES
# The sums of a tile take 24 of AVX-512's 32 registers, or 12 of AVX2's 16. With fewer, LLVM unrolls
# the loop and spills them.
TILE_TIMES, TILE_OUTPUTS = (6, 4) if "+avx512f" in FEATURES else (1, 6)
_WORDS = ir.VectorType(ir.IntType(32), LANES)


def _tile(accumulate: Any) -> Any:
    """`multiply(rows, start, step, weights, first, depth, sums)`, in which nothing is checked.

    From element `first`, `weights` is (1 + depth, TILE_OUTPUTS), with the biases first. For t below
    TILE_TIMES, row t x TILE_OUTPUTS + o of `sums` becomes output o of the `depth` rows from
    `start` + t x `step`.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        (_, start, step, weights, first, depth, _), number = args, args[1].type
        matrix = cgutils.create_struct_proxy(signature.args[3])(context, builder, value=weights)

        def row(array: int, index: Any) -> Any:
            element = builder.mul(index, number(LANES))
            return emit_address(context, builder, signature.args[array], args[array], element)

        def factors(k: Any) -> list[Any]:
            at = builder.gep(
                matrix.data, [builder.add(first, builder.mul(k, number(TILE_OUTPUTS)))]
            )
            values = (builder.load(builder.gep(at, [number(o)])) for o in range(TILE_OUTPUTS))
            return [emit_widened(context, builder, types.float32, value) for value in values]

        starts = [builder.add(start, builder.mul(step, number(t))) for t in range(TILE_TIMES)]
        biases = factors(number(0))
        totals = [[cgutils.alloca_once_value(builder, bias) for bias in biases] for _ in starts]
        with cgutils.for_range(builder, depth) as loop:
            scales = factors(builder.add(loop.index, number(1)))
            for begin, outputs in zip(starts, totals, strict=True):
                value = builder.load(row(0, builder.add(begin, loop.index)), align=4)
                for scale, total in zip(scales, outputs, strict=True):
                    builder.store(accumulate(builder, builder.load(total), value, scale), total)
        for k, total in enumerate(chain(*totals)):
            builder.store(builder.load(total), row(6, number(k)), align=4)

    def typed(_: Any, rows: Any, a: Any, b: Any, weights: Any, c: Any, d: Any, sums: Any) -> Any:
        index = types.int64
        return types.void(rows, index, index, weights, index, index, sums), emit

    return intrinsic(typed)


def _add_pair_products(builder: Any, total: Any, *pairs: Any) -> Any:
    if not HAS_BFLOAT16:  # never run, but it must compile
        return total
    # llvmlite has no bfloat16 type, and LLVM still reads this earlier signature.
    kind, name = ir.FunctionType(VECTOR, [VECTOR, _WORDS, _WORDS]), "avx512bf16.dpbf16ps.512"
    product = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}")
    return builder.call(product, [total, *(builder.bitcast(pair, _WORDS) for pair in pairs)])


def _paired(builder: Any, *rows: Any) -> Any:
    def constant(value: int) -> Any:
        return _WORDS([value] * LANES)

    low, high = (builder.add(builder.bitcast(row, _WORDS), constant(0x8000)) for row in rows)
    words = builder.or_(builder.lshr(low, constant(16)), builder.and_(high, constant(-0x10000)))
    return builder.bitcast(words, VECTOR)


multiply_tile, multiply_paired_tile = _tile(emit_product), _tile(_add_pair_products)
paired = binary_operation(_paired)  # two rows, rounded to bfloat16, as one


def paired_weights(weights: Array) -> Array:
    """(outputs, depth) weights, rounded to bfloat16, as (outputs, depth / 2) float32 words."""
    halves = torch.from_numpy(np.ascontiguousarray(weights)).to(torch.bfloat16)
    return halves.view(torch.float32).numpy()
