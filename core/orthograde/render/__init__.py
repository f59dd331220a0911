"""Applying a look to arrays: the native kernel, and the NumPy reference that can stand in for it."""
