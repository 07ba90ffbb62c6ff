"""numba decorators: serial, free of the GIL, and cached on disk."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

# Nothing calls a kernel from C, and the wrapper for that holds a second copy of an inlined step.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    return _cached(function)


def hot_kernel(function: F) -> F:
    """Compile a function that allocates nothing, without reference counting on its arrays."""
    return _cached(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a small step of a kernel, which allocates nothing, into its callers."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(F, _once_for_all_constants(numba.njit(**_OPTIONS, **options)(function)))


def _cached(function: F, **options: Any) -> F:
    compile_ = numba.njit(cache=True, **_OPTIONS, **options)
    # numba picks the directory when it decorates, so other libraries' kernels are unaffected.
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / _source_digest(function.__module__))
    try:
        return cast(F, _once_for_all_constants(compile_(function)))
    finally:
        numba.config.CACHE_DIR = theirs


def _once_for_all_constants(compiled: Any) -> Any:
    """numba compiles a copy for each constant that a kernel passes, even a counter's first 0."""
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template_for(
        tuple(map(numba.types.unliteral, types)), named
    )
    return compiled


@cache
def _cache_root() -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "epifill"
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="epifill-kernels-"))
    return root


@cache
def _source_digest(module_name: str) -> str:
    """Hash a module with the modules it draws on: numba's cache misses edits to those."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    sources = {getattr(value, "__module__", None) for value in vars(module).values()}
    for source in sorted(name for name in sources if isinstance(name, str)):
        if source.startswith("epifill.") and source != module_name:
            digest.update(_source_digest(source).encode())
    return digest.hexdigest()[:16]
