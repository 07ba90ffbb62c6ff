"""Makes docs/python.md from the library's docstrings: `python -m docs.reference`."""
