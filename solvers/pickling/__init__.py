"""Pickling of a function together with the user's modules, so that another process can call it."""
