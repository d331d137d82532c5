"""How numba compiles the kernels, and where they are kept."""
