"""The versions that a result's numbers depend on."""

from functools import cache

VERSION = "0.2.0"


@cache
def versions() -> dict[str, str]:
    """Read once, so that installing others beneath a running process does not change them."""
    from importlib.metadata import version  # slow to import, and the command seldom needs it

    return {"epifill": VERSION} | {name: version(name) for name in ("numpy", "numba", "scipy")}


def full_version() -> str:
    """Such as "epifill-1.0,numpy-2.0,numba-0.60,scipy-1.14". Equal ones give equal numbers."""
    return ",".join(f"{name}-{number}" for name, number in versions().items())
