"""Fitting: arrays in, numbers out. NumPy and SciPy only."""
