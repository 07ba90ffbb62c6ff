"""Starts the command, as `epifill` or as `python -m epifill`."""

import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    _import_our_packages()
    from app.cli import main as run_command

    run_command()


def _import_our_packages() -> None:
    """Import the `app` and `worker` that were installed beside this package.

    Both names are common, and a user's own `app.py` may come earlier on the path. Once a package is
    imported, its modules are found inside it, here and in the processes that a worker forks.
    """
    beside = str(Path(__file__).parents[1])
    sys.path.insert(0, beside)
    try:
        import_module("app")
        import_module("worker")
    finally:
        sys.path.remove(beside)


if __name__ == "__main__":
    main()
