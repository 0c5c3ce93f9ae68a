"""How kernels are compiled, stored and called."""
