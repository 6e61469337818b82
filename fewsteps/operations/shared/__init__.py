"""The steps that several operations share. These modules load NumPy and the kernels."""
