"""Short, slow twins of the kernels, to be checked by eye against the papers."""
