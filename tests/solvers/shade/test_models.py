import math

import numpy as np
import pytest
from scipy.stats import ortho_group

from bbobkit.solvers.core.box import Box
from bbobkit.solvers.core.compiled_box import bounding_box
from bbobkit.solvers.shade.models import (
    FULL,
    LINEAR,
    SEPARABLE,
    coefficient_count,
    find_optimum,
    new_model,
)

BOX = Box(np.full(3, -5.0), np.full(3, 5.0))
CENTRE = np.array([1.0, -2.0, 0.5])


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def optimum(kind, objective, points, box=BOX):
    return optimum_of(new_model(kind, points, np.array([objective(x) for x in points])), box)


def optimum_of(model, box=None):
    bounds = np.array([box.lower, box.upper] if box else bounding_box(model.points))
    found = np.empty(bounds.shape[1])
    return found if find_optimum(model, bounds, found) else None


def test_coefficient_counts_are_equations_4_and_5():
    assert [coefficient_count(kind, 5) for kind in (LINEAR, SEPARABLE, FULL)] == [6, 11, 21]


def test_the_linear_model_gives_the_best_corner(rng):
    found = optimum(LINEAR, lambda x: x @ [1, -2, 3] + 7, BOX.sample(rng, 4))
    assert found.tolist() == [-5, 5, -5]


def test_the_separable_model_takes_the_vertex_or_the_better_bound(rng):
    def objective(x):
        return (x[0] - 1) ** 2 - (x[1] - 1) ** 2 + (x[2] - 9) ** 2

    assert optimum(SEPARABLE, objective, BOX.sample(rng, 7)) == pytest.approx([1, -5, 5])


@pytest.mark.parametrize("curvatures", [[1, 10, 100], [1, -1, 1], [-1, -2, -3]])
def test_the_full_model_gives_its_stationary_point_of_any_kind(rng, curvatures):
    rotation = ortho_group.rvs(3, random_state=rng)
    found = optimum(
        FULL, lambda x: (rotation @ (x - CENTRE)) ** 2 @ curvatures, BOX.sample(rng, 10)
    )
    assert found == pytest.approx(CENTRE)


def test_the_full_model_fits_a_tiny_population_in_a_narrow_rotated_valley(rng):
    rotation, widths = ortho_group.rvs(3, random_state=rng), np.array([1e-5, 1e-8, 1e-10])
    points = CENTRE + (rng.standard_normal((30, 3)) * widths) @ rotation

    def objective(x):
        return ((rotation @ (x - CENTRE) / widths) ** 2).sum()

    assert objective(optimum(FULL, objective, points, None)) < 1e-6


def test_without_a_box_the_optimum_stays_among_the_points(rng):
    points = rng.uniform(2, 3, (20, 3))
    assert optimum(FULL, lambda x: x @ x, points, None).tolist() == points.min(axis=0).tolist()


@pytest.mark.parametrize("kind", [SEPARABLE, FULL])
def test_no_optimum_without_a_determined_model(rng, kind):
    points = BOX.sample(rng, 20)
    assert optimum(kind, lambda x: x @ x, points[:6]) is None
    assert optimum(kind, lambda x: x @ x, np.tile(points[:5], (4, 1))) is None
    assert optimum(kind, lambda x: x @ x, points * [1, 0, 1]) is None
    assert optimum(kind, lambda x: 3.0, points) is None


@pytest.mark.parametrize("kind", [SEPARABLE, FULL])
def test_infinite_values_are_left_out(rng, kind):
    def objective(x):
        return math.inf if x[0] > 2 else (x - CENTRE) @ (x - CENTRE)

    assert optimum(kind, objective, BOX.sample(rng, 30)) == pytest.approx(CENTRE)


def test_updated_equations_agree_with_numpys_least_squares_as_the_population_shrinks(rng):
    def objective(x):
        return np.abs(x - CENTRE).sum() ** 2

    points = BOX.sample(rng, 30)
    values = np.array([objective(x) for x in points])
    model = new_model(SEPARABLE, points, values)
    for step in range(300):
        radius, worst = 0.95**step, values.argmax()
        points[worst] = CENTRE + radius * rng.uniform(-3, 3, 3)
        values[worst] = objective(points[worst])
        x = (points - CENTRE) / radius
        fit = np.linalg.lstsq(np.column_stack([x, x**2, np.ones(30)]), values)[0]
        if (fit[3:6] > 0).all():
            expected = np.clip(-fit[:3] / (2 * fit[3:6]), x.min(axis=0), x.max(axis=0))
            assert (optimum_of(model) - CENTRE) / radius == pytest.approx(expected, abs=1e-6)
