"""Disease models, the kernels that run them, and their outcomes."""
