"""Stopping long work from another thread, in Python and inside kernels alike.

A thread works within `Stop.heeded()`, and every long loop polls. The flag is found through the
interpreter's thread-local storage, which needs no GIL, so no function has to pass it on.
"""

import ctypes
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload, register_jitable

from epifill.base.compiled import F

T = TypeVar("T")

_POINTER = ctypes.c_void_p
_INLINED = {"_nrt": False, "forceinline": True}


def _c_function(name: str, returns: Any, *takes: Any) -> Any:
    return ctypes.PYFUNCTYPE(returns, *takes)((name, ctypes.pythonapi))


_KEY = _c_function("PyThread_tss_alloc", _POINTER)()
_c_function("PyThread_tss_create", ctypes.c_int, _POINTER)(_KEY)
_flag_of_thread = _c_function("PyThread_tss_get", _POINTER, _POINTER)
_set_flag_of_thread = _c_function("PyThread_tss_set", ctypes.c_int, _POINTER, _POINTER)
# Kernels are cached on disk, so they know the key by a name, not by its address.
_KEY_NAME = "epifill_stop_key"
binding.add_symbol(_KEY_NAME, _KEY)


class Stopped(Exception):
    """The work is no longer wanted, which is no failure."""


class Stop:
    def __init__(self) -> None:
        self._flag = ctypes.c_bool(False)

    def request(self) -> None:
        self._flag.value = True

    @contextmanager
    def heeded(self) -> Iterator[None]:
        """Within this, the calling thread's polls raise `Stopped` once it is requested."""
        outer = _flag_of_thread(_KEY)
        _set_flag_of_thread(_KEY, ctypes.addressof(self._flag))
        try:
            yield
        finally:
            _set_flag_of_thread(_KEY, outer)


def _also_in_kernels(function: F) -> F:
    register_jitable(**_INLINED)(function)
    return function


def is_stopped() -> bool:
    """For a kernel that allocates, where raising would leak: it returns, and its caller polls."""
    flag = _flag_of_thread(_KEY)
    return flag is not None and ctypes.c_bool.from_address(flag).value


@_also_in_kernels
def poll() -> None:
    """Raise `Stopped` if this thread should stop. In a kernel it takes a few nanoseconds."""
    if is_stopped():
        raise Stopped


@_also_in_kernels
def poll_every(turns: int, turn: int) -> None:
    """For a loop whose turns are so short that a poll in each would show."""
    if turn % turns == turns - 1:
        poll()


def polled(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        poll()
        yield item


def _read_flag(context: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        module, byte, pointer = builder.module, ir.IntType(8), cgutils.voidptr_t
        key = module.globals.get(_KEY_NAME) or ir.GlobalVariable(module, byte, _KEY_NAME)
        getter = ir.FunctionType(pointer, [pointer])
        get = cgutils.get_or_insert_function(module, getter, "PyThread_tss_get")
        flag, value = builder.call(get, [key]), cgutils.alloca_once_value(builder, byte(0))
        with builder.if_then(cgutils.is_not_null(builder, flag)):
            builder.store(builder.load_atomic(flag, "monotonic", 1, typ=byte), value)
        return cgutils.is_not_null(builder, builder.load(value))

    return types.boolean(), generate


_flag_is_set = intrinsic(_read_flag)
overload(is_stopped, jit_options=_INLINED)(lambda: lambda: _flag_is_set())
