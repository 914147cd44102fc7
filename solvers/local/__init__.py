"""Local searches, which the population methods call with `yield from`."""
