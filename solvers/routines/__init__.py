"""Adapters for optimisers that own their loop and call `f`, and the loading of users' solvers."""
