"""The one count of cores, for `minimize`, the runner and the report."""


def available_cores() -> int:
    """Return how many cores this process may use, given its affinity and a container's quota."""
    from loky import cpu_count  # It takes time to import.

    return int(cpu_count())
