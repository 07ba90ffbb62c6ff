"""The numba kernels, named for model and strategy, and their memory layouts."""
