"""Scripts that a peer's own Python runs. They import nothing of this project.

Each reads its arguments as JSON, and prints the processor seconds of a run and the mean size.
"""
