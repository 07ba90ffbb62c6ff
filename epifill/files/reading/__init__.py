"""From users' files and tables to a dataset. See docs/files.md."""

from epifill.files.reading.read import read

__all__ = ["read"]
