"""The order of the stages, and the restarts that share the rest of the budget."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.base import Search, Solver, Steps
from ..core.box import Box
from ..core.compiled_box import place_in_bounds
from ..core.options import Options, option
from ..local.solution import Solution
from ..shade.shade_lm import ShadeLmOptions, shade_lm
from .bfgs import Bfgs
from .brent_step import search_axes
from .cma import Cma, default_population
from .cma_run import SLOW, Run
from .opening import Opening, open_with_star
from .portfolio import Portfolio
from .surrogate import Allowance, assisted

# In evaluations per variable.
_HEAD_START, _LONGEST_DESCENT, _TURN = 100, 400, 10
# In the unit cube.
_STEP, _SMALLEST_STEP, _START_REACH = 0.15, 0.0005, 0.35
# Of CMA-ES's default population.
_FIRST_POPULATION, _GROWTH, _LARGEST_POPULATION = 2.5, 2.0, 512.0
# Shares of the budget, before the portfolio weighs them by rank.
_LARGE, _SMALL, _DESCENTS, _FIRST_DESCENT, _POLISH = 1.0, 0.35, 0.2, 0.5, 0.25
# SHADE-LM is the best arm in few variables and the slowest in many: its share is this over D².
_SHADE, _LEAST_SHADE = 8.0, 0.1

_SHADE_OPTIONS = ShadeLmOptions(
    population_factor=4, population_growth=1.5, avoid_pbest=True, stagnation_factor=1000
)


@dataclass(frozen=True)
class RelayOptions(Options):
    """Switches for ablations."""

    model_start: bool = option(True, "Open with a star of points and its models' optima")
    axis_search: bool = option(True, "Brent-STEP, if the star finds the function separable")
    quasi_newton: bool = option(True, "A descent by BFGS before CMA-ES")
    surrogate: bool = option(True, "A quadratic model that saves evaluations in CMA-ES")
    large_restarts: bool = option(True, "Restarts of CMA-ES with growing populations")
    local_restarts: bool = option(True, "Restarts of BFGS, and of CMA-ES with small steps")
    shade_restarts: bool = option(True, "Restarts of SHADE-LM")


class Relay(Solver):
    """Models, line searches, BFGS, CMA-ES and SHADE-LM in turn: the one to try first."""

    paper = "bbobkit's own; docs/solvers/relay.md credits the sources of its stages"
    options: RelayOptions = RelayOptions()

    def search(self) -> Search:
        """Every stage works in the unit cube, so the box's place and size do not matter."""
        stages, bounds = self._stages(), np.array([self.box.lower, self.box.upper])
        request = next(stages)
        try:
            while True:
                points = np.empty(request.shape)
                place_in_bounds(request, bounds, points)
                request = stages.send((yield points))
        except StopIteration:
            return "all stages ended"

    def _stages(self) -> Steps[None]:
        options, dimension = self.options, self.box.dimension
        self._portfolio = portfolio = Portfolio(_TURN * dimension)
        self._allowance, self._population = Allowance(), _FIRST_POPULATION
        known = self.take_start()
        start = Solution(self.box.to_unit(known[0]), known[1]) if known else None
        if options.model_start:
            opening = yield from open_with_star(dimension, self.rng, start)
        else:
            centre = np.full(dimension, 0.5)
            opening = Opening(start or Solution(centre, (yield centre)))
        best = opening.best
        if options.axis_search and opening.is_separable:
            best = yield from search_axes(best)
        if options.quasi_newton:
            bfgs = Bfgs(best, opening.curvature)
            reason = yield from bfgs.descend(_HEAD_START * dimension, self._record)
            best = bfgs.best
            if reason == "allowance":
                rest = bfgs.descend(_LONGEST_DESCENT * dimension, self._record)
                portfolio.add(rest, _FIRST_DESCENT, best.value)

        portfolio.add(self._large_runs(best.point), _LARGE)
        if options.local_restarts:
            portfolio.add(self._small_runs(), _SMALL)
            # If the star has led away from x0, its basin is still worth a descent.
            first = None if opening.best is start else start
            portfolio.add(self._descents(opening.curvature, first), _DESCENTS, best.value)
        if options.shade_restarts:
            portfolio.add(self._shade_runs(), max(_LEAST_SHADE, _SHADE / dimension**2))
        yield from portfolio.run()

    def _large_runs(self, start: Floats) -> Steps[None]:
        """IPOP, from the best point so far and then from random ones."""
        yield from self._evolve(start, _STEP, self._population, self.options.surrogate)
        while self.options.large_restarts:
            self._population = min(_LARGEST_POPULATION, self._population * _GROWTH)
            yield from self._evolve(self._start(), _STEP, self._population, self.options.surrogate)

    def _small_runs(self) -> Steps[None]:
        """BIPOP's second regime."""
        while True:
            step = _STEP * (_SMALLEST_STEP / _STEP) ** self.rng.random()
            population = max(1, self._population / 2) ** self.rng.random() ** 2
            yield from self._evolve(self._start(), step, population, with_surrogate=False)

    def _descents(self, curvature: float, start: Solution | None) -> Steps[None]:
        allowance = _LONGEST_DESCENT * self.box.dimension
        while True:
            if start is None:
                point = self._start()
                start = Solution(point, (yield point))
            bfgs, start = Bfgs(start, curvature), None
            self.record_restart(f"BFGS: {(yield from bfgs.descend(allowance, self._record))}")

    def _shade_runs(self) -> Steps[None]:
        cube = Box(np.zeros(self.box.dimension), np.ones(self.box.dimension))
        for restarts in itertools.count():
            reason = yield from shade_lm(cube, self.rng, _SHADE_OPTIONS, restarts)
            self.record_restart(f"SHADE-LM: {reason}")

    def _evolve(
        self, start: Floats, step: float, population: float, with_surrogate: bool
    ) -> Steps[None]:
        size = int(population * default_population(len(start)))
        run, reason = Run(Cma(self.rng, start, step, size), self._record), ""
        if with_surrogate:
            reason = yield from assisted(run, self._allowance)
        reason = reason or (yield from run.steps())
        if reason == SLOW:
            # Its last digits may never come, so the next run does not wait for them.
            self._portfolio.add(run.steps(), _POLISH, run.best)
        self.record_restart(f"CMA-ES: {reason}")

    def _start(self) -> Floats:
        return 0.5 + self.rng.uniform(-_START_REACH, _START_REACH, self.box.dimension)

    def _record(self) -> float:
        return math.inf if math.isnan(self.best_f) else self.best_f
