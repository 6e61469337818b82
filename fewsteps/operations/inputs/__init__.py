"""Turns a request into data. These modules load NumPy and the kernels."""
