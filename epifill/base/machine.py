"""The cores and the memory that this process may use, which a container may cap."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_ROOT = Path("/")


def usable_cores(root: Path = _ROOT) -> int:
    """A quota of 1.5 cores counts as 2, so that none of it is left idle."""
    has_affinity = hasattr(os, "sched_getaffinity")
    counts = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    for group in _control_groups("cpu", root):
        match _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        ):
            case [quota, period]:
                counts.append(math.ceil(quota / period))
    return min(counts)


def usable_memory(root: Path = _ROOT) -> int | None:
    """In bytes, without swap. None where the system does not say, as on Windows."""
    caps: list[int] = []
    if sys.platform != "win32":
        import resource

        caps += [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
        caps += [resource.getrlimit(resource.RLIMIT_AS)[0]]
    for group in _control_groups("memory", root):
        caps += _numbers(group, "memory.max") + _numbers(group, "memory.limit_in_bytes")
    return min((cap for cap in caps if cap > 0), default=None)


def _control_groups(controller: str, root: Path) -> Iterator[Path]:
    """The folders of this process's cgroups, v1 and v2, and of those above, whose caps hold too.

    A container often has its own group mounted as the top, so that the deeper folders are absent.
    """
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text(errors="replace").splitlines():
            _, controllers, own = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                top, path = root / "sys/fs/cgroup", PurePosixPath(own.lstrip("/"))
                top = top / controller if controllers else top
                yield from (top / group for group in (path, *path.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The positive numbers in these files; "max" and -1, which mean no cap, are left out."""
    try:
        words = [word for name in names for word in (folder / name).read_text().split()]
    except OSError:
        return []
    return [int(word) for word in words if word.isdecimal() and int(word) > 0]
