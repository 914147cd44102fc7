"""Other people's optimisers, from pycma and SciPy, and random search."""
