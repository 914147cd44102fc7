"""Pure random search (Brooks, Operations Research 6(2), 1958), the baseline below all others."""

from ..core.base import Search, Solver

_BATCH = 256


class RandomSearch(Solver):
    """Uniform points in the box."""

    paper = "Brooks 1958, A discussion of random methods for seeking maxima"

    def search(self) -> Search:
        while True:
            yield self.box.sample(self.rng, min(_BATCH, self.remaining))
