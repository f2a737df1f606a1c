"""The numba source of the search over lists."""
