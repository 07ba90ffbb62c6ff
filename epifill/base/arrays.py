"""Array types, and a file format for trees of arrays that runs no code when read."""

import io
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]
Tree = dict[str, Any]
"""JSON values and numeric arrays, nested in dicts and lists."""

_ARRAY = "$array"

_CACHE_LINES = 128  # bytes; processors fetch lines in pairs


def frozen(values: Any, dtype: Any) -> NDArray[Any]:
    """A read-only contiguous view, safe to share between threads and datasets."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def unshared_zeros(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros on cache lines of their own.

    numpy hands small blocks that lie side by side to different threads. Kernels that write to such
    neighbours all the time run at half speed.
    """
    margin = _CACHE_LINES // np.dtype(dtype).itemsize + 1
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


def pieces(length: int) -> Iterator[slice]:
    """Slices short enough that temporaries of their size stay in the processor's cache."""
    return (slice(start, start + 2**14) for start in range(0, length, 2**14))


def offsets_of(counts: Ints) -> Ints:
    """Where each run of the given lengths starts, and where the last one ends."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def positions_within(counts: Ints) -> Ints:
    """0, 1, ... up to each count in turn."""
    return np.arange(counts.sum()) - np.repeat(offsets_of(counts)[:-1], counts)


def pack(tree: Tree, *, compress: bool = True) -> bytes:
    """Write a tree as an .npz archive: its arrays, and JSON that says where each belongs."""
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray):
            raise TypeError(f"cannot pack a {type(value).__name__}")
        name = f"a{len(arrays)}"
        arrays[name] = value
        return {_ARRAY: name}

    skeleton = json.dumps(tree, default=set_aside).encode()
    buffer = io.BytesIO()
    save = np.savez_compressed if compress else np.savez
    save(buffer, tree=np.frombuffer(skeleton, np.uint8), **arrays)
    return buffer.getvalue()


def unpack(packed: bytes) -> Tree:
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:

        def put_back(node: Tree) -> Any:
            name = node.get(_ARRAY)
            return archive[name] if isinstance(name, str) else node

        return json.loads(archive["tree"].tobytes(), object_hook=put_back)
