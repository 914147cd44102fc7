"""Optimisers that own their loop and call `f`, as SciPy's and users' functions do."""
