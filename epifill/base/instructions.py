"""Processor instructions that numba does not offer. They work only inside kernels."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _count_bits(context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = target.make_array(array)(target, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(start, [arguments[1]]), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        call = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        for_reading, keep_close, is_data = word(0), word(3), word(1)
        builder.call(call, [address, for_reading, keep_close, is_data])

    return types.void(array, types.int64), generate


count_bits: Callable[[Any], int] = intrinsic(_count_bits)
"""The number of bits set in a 64-bit word."""

prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
"""Start loading `array[index]` into the cache. An index out of range does no harm."""
