"""The files of an experiment: their format, and reading, verifying and writing them."""
