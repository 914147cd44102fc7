"""R-SHADE: SHADE with restarts.

Tanabe and Fukunaga, "Tuning differential evolution for cheap, medium, and expensive computational
budgets", CEC 2015.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.base import Search, Solver
from ..core.compiled_search import EVALUATE, run_to_end
from ..core.jit import jit
from ..core.options import Options, option
from ..local.solution import first_values
from .convergence import LOCATIONS_CONVERGED, REASONS, STAGNATION, VALUES_CONVERGED, has_collapsed
from .generation import (
    Shade,
    Variant,
    begin_generation,
    end_generation,
    new_shade,
    share,
    value_range,
)

_SMALLEST_POPULATION = 6
_FEWEST_PBEST = 2


@dataclass(frozen=True)
class RShadeOptions(Options):
    population_factor: float = option(3.96, "Individuals per variable", minimum=0, maximum=1000)
    initial_f: float = option(0.38, "Initial scale factor in the memory", minimum=0, maximum=1)
    initial_cr: float = option(0.94, "Initial crossover rate in the memory", minimum=0, maximum=1)
    pbest_rate: float = option(0.09, "Share of individuals in the pBest set", minimum=0, maximum=1)
    archive_rate: float = option(0.12, "Archive size per individual", minimum=0, maximum=100)
    memory_size: int = option(11, "Slots in the memory of F and CR", minimum=1, maximum=10_000)
    stagnation_factor: int = option(
        500, "Restart after this many evaluations per variable without improvement", minimum=1
    )
    value_tolerance: float = option(
        1e-12, "Restart when the values' relative range is below this", minimum=0
    )
    location_tolerance: float = option(
        1e-12, "Restart when some variable's relative range is below this", minimum=0
    )


class RShade(Solver):
    """SHADE with restarts, tuned for 1e5·D evaluations."""

    paper = (
        "Tanabe and Fukunaga 2015, Tuning differential evolution for cheap, medium, and "
        "expensive computational budgets"
    )
    options: RShadeOptions = RShadeOptions()
    _stays_inside = True

    def search(self) -> Search:
        options, dimension = self.options, self.box.dimension
        size = share(options.population_factor, dimension, _SMALLEST_POPULATION)
        pbest_count = share(options.pbest_rate, size, _FEWEST_PBEST)
        variant = Variant(
            options.initial_f,
            options.initial_cr,
            options.memory_size,
            archive_size=share(options.archive_rate, size, at_least=0),
            pbest_counts=(pbest_count, pbest_count),
            terminal_cr=True,
        )
        points = self.box.sample(self.rng, size)
        values = yield from first_values(points, self.take_start())
        shade = new_shade(self.box, variant, points, values)
        told = np.empty(size)
        steps = _generations(
            shade,
            self.rng,
            told,
            options.location_tolerance,
            options.value_tolerance,
            float(options.stagnation_factor * dimension),
        )
        with run_to_end(steps, told):
            while (status := next(steps)) == EVALUATE:
                told[:] = yield shade.trials
        return REASONS[status]


class RShade10e2(RShade):
    """SHADE with restarts, tuned for 1e2·D evaluations."""

    options = RShadeOptions(
        population_factor=0.45,
        initial_f=0.90,
        initial_cr=0.06,
        pbest_rate=0.01,
        archive_rate=1.92,
        memory_size=16,
    )


@jit
def _generations(
    shade: Shade,
    rng: np.random.Generator,
    told: Floats,
    location_tolerance: float,
    value_tolerance: float,
    patience: float,
) -> Iterator[int]:
    """Asks for the values of `shade.trials` in `told`, until there is a reason to restart."""
    size, idle, status = len(told), 0, EVALUATE
    while status == EVALUATE:
        record, _ = value_range(shade)
        begin_generation(shade, rng)
        yield EVALUATE
        if math.isnan(told[0]):
            return
        end_generation(shade, told)

        best, worst = value_range(shade)
        idle = 0 if best < record else idle + size
        if has_collapsed(shade.pool[:size], 0.0, location_tolerance):
            status = LOCATIONS_CONVERGED
        elif worst - best < value_tolerance * max(abs(best), abs(worst)):
            status = VALUES_CONVERGED
        elif idle >= patience:
            status = STAGNATION
    yield status
