"""The numbers of the overview, computed from the model's trials in NumPy and SciPy."""
