"""Least-squares models of the objective and their optima: SHADE-LM's Section 3.2.

A model is fitted in coordinates in which its points are centred and scaled, because near
convergence they span 1e-10. The full model, which is the same in any affine coordinates, also
whitens them: a population stretched along a rotated valley would make it singular.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Indices
from ..core.jit import jit
from .linear_algebra import eliminate, factorise, solve_transposed, solve_upper, vector_start

LINEAR, SEPARABLE, FULL = range(3)

# Thresholds for the smallest Cholesky pivot, relative to its diagonal entry. Below them:
_SINGULAR = 1e-14  # the fit fails, since the pivot is mere rounding
_STALE = 1e-8  # updated equations are built anew, in fresh coordinates
_INEXACT = 1e-4  # a second pass wins back the digits that the normal equations lost


@jit
def coefficient_count(kind: int, dimension: int) -> int:
    """Return a model's number of coefficients, and so of points needed: Eq. (4) and (5)."""
    if kind == LINEAR:
        return dimension + 1
    if kind == SEPARABLE:
        return 2 * dimension + 1
    return dimension * (dimension + 3) // 2 + 1


class Model(NamedTuple):
    """The model of `points` and `values`, which may change in place between fits.

    A point may change only together with its value. The normal equations then follow the rows
    that changed. Points whose value is not finite are left out.
    """

    kind: int
    points: Floats
    values: Floats
    # Eq. (6), for the values `fitted` and in the coordinates `basis`.
    design: Floats
    fitted: Floats
    basis: Floats
    # AᵀA of the design.
    gram: Floats
    # One number: the rows changed since the coordinates were chosen; negative before that.
    changes: Indices


def new_model(kind: int, points: Floats, values: Floats) -> Model:
    count, dimension = points.shape
    size = coefficient_count(kind, dimension)
    return Model(
        kind,
        points,
        values,
        design=np.empty((count, size)),
        fitted=np.empty(count),
        basis=_empty_basis(kind, dimension),
        gram=np.empty((size, size)),
        changes=np.array([-1]),
    )


@jit
def _empty_basis(kind: int, dimension: int) -> Floats:
    return np.empty((1 + (dimension if kind == FULL else 1), dimension))


@jit
def find_optimum(model: Model, bounds: Floats, optimum: Floats) -> bool:
    """Fit, and write the optimum within the bounds into `optimum`. False if there is none.

    The full model gives its stationary point, clipped, even if that is a saddle or a maximum
    (Section 3.2.1).
    """
    values, gram, changes = model.values, model.gram, model.changes
    heights = _heights(values, len(gram))
    if not len(heights):
        return False

    root, pivot = np.empty_like(gram), 0.0
    if changes[0] >= 0:
        for i in range(len(values)):
            changes[0] += values[i] != model.fitted[i]
        # By then the population has moved, and building anew is no dearer than updating.
        if 2 * changes[0] < len(values):
            _update_equations(model)
            pivot = factorise(gram, root)
    if pivot < _STALE:
        changes[0] = 0
        if _build_equations(model):
            pivot = factorise(gram, root)
        if pivot < _SINGULAR:
            changes[0] = -1
            return False

    coefficients = _least_squares(model.design, root, pivot, heights)
    return fitted_optimum(model.kind, coefficients, model.basis, bounds, optimum)


@jit
def weighted_fit(
    kind: int, points: Floats, values: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Return the coefficients of a weighted fit, empty if it fails, and their coordinate basis.

    The model gives the values up to their offset and scale.
    """
    count, dimension = points.shape
    size = coefficient_count(kind, dimension)
    basis = _empty_basis(kind, dimension)
    heights = _heights(values, size)
    if len(heights) and _choose_basis(kind, points, basis):
        design, root = np.empty((count, size)), np.empty((size, size))
        for i in range(count):
            _fill_row(kind, points[i], values[i], basis, design[i])
            for j in range(size):
                design[i, j] *= weights[i]
        pivot = factorise(design.T @ design, root)
        if pivot >= _SINGULAR:
            return _least_squares(design, root, pivot, heights * weights), basis
    return np.empty(0), basis


@jit
def predict(kind: int, coefficients: Floats, basis: Floats, points: Floats) -> Floats:
    design = np.empty((len(points), len(coefficients)))
    for i in range(len(points)):
        _fill_row(kind, points[i], 0.0, basis, design[i])
    return design @ coefficients


@jit
def fitted_optimum(
    kind: int, coefficients: Floats, basis: Floats, bounds: Floats, optimum: Floats
) -> bool:
    """Write the optimum within the bounds into `optimum`. False if there is none."""
    if kind == FULL:
        _stationary_point(coefficients, basis, optimum)
    else:
        _separable_minimum(kind, coefficients, basis, bounds, optimum)
    for j in range(len(optimum)):
        if math.isnan(optimum[j]):
            return False
        optimum[j] = min(bounds[1, j], max(bounds[0, j], optimum[j]))
    return True


@jit
def _least_squares(design: Floats, root: Floats, pivot: float, heights: Floats) -> Floats:
    coefficients = _solve(root, heights @ design)
    if pivot < _INEXACT:
        coefficients += _solve(root, (heights - design @ coefficients) @ design)
    return coefficients


@jit
def _heights(values: Floats, needed: int) -> Floats:
    """Return the values scaled to [0, 1], or none if they are all equal or too few are finite."""
    lowest, highest, count = math.inf, -math.inf, 0
    for value in values:
        if math.isfinite(value):
            lowest, highest, count = min(lowest, value), max(highest, value), count + 1
    span = highest - lowest
    heights = np.zeros(len(values) if count >= needed and 0 < span < math.inf else 0)
    for i in range(len(heights)):
        if math.isfinite(values[i]):
            heights[i] = (values[i] - lowest) / span
    return heights


@jit
def _build_equations(model: Model) -> bool:
    kind, points, values, design, fitted, basis, gram, _ = model
    if not _choose_basis(kind, points, basis):
        return False
    for i in range(len(points)):
        _fill_row(kind, points[i], values[i], basis, design[i])
        fitted[i] = values[i]
    np.dot(design.T, design, gram)
    return True


@jit
def _choose_basis(kind: int, points: Floats, basis: Floats) -> bool:
    """Write the points' mean into `basis`, then their deviations or their covariance's root.

    Return False if the points do not span the space.
    """
    count, dimension = points.shape
    basis[:] = 0.0
    for i in range(count):
        for j in range(dimension):
            basis[0, j] += (points[i, j] - points[0, j]) / count
    for j in range(dimension):
        basis[0, j] += points[0, j]
    centred = np.empty((count, dimension))
    for i in range(count):
        for j in range(dimension):
            centred[i, j] = points[i, j] - basis[0, j]
    if kind == FULL:
        return factorise(centred.T @ centred / count, basis[1:]) >= _SINGULAR
    for i in range(count):
        for j in range(dimension):
            basis[1, j] += centred[i, j] ** 2
    # Loops, because assigning one array to another takes Numba seconds to compile.
    spread = True
    for j in range(dimension):
        basis[1, j] = math.sqrt(basis[1, j] / count)
        spread &= basis[1, j] > 0
    return spread


@jit
def _update_equations(model: Model) -> None:
    kind, points, values, design, fitted, basis, gram, _ = model
    size = len(gram)
    for i in range(len(values)):
        if values[i] != fitted[i]:
            old, new = design[i].copy(), design[i]
            _fill_row(kind, points[i], values[i], basis, new)
            fitted[i] = values[i]
            for j in range(size):
                added, removed = new[j], old[j]
                for k in range(vector_start(j, size), np.uint64(size)):
                    gram[j, k] += added * new[k] - removed * old[k]


@jit
def _fill_row(kind: int, point: Floats, value: float, basis: Floats, row: Floats) -> None:
    """Write a point's row of the design matrix: 1, x, then the squares or all products."""
    if not math.isfinite(value):
        row[:] = 0.0
        return
    dimension = len(point)
    row[0], x, products = 1.0, row[1 : 1 + dimension], row[1 + dimension :]
    if kind == FULL:
        for j in range(dimension):
            x[j] = point[j] - basis[0, j]
        solve_transposed(basis[1:], x)
        column = 0
        for j in range(dimension):
            for k in range(j + 1):
                products[column + k] = x[j] * x[k]
            column += j + 1
    else:
        for j in range(dimension):
            x[j] = (point[j] - basis[0, j]) / basis[1, j]
        for j in range(len(products)):
            products[j] = x[j] * x[j]


@jit
def _solve(root: Floats, vector: Floats) -> Floats:
    solve_transposed(root, vector)
    solve_upper(root, vector)
    return vector


@jit
def _separable_minimum(
    kind: int, coefficients: Floats, basis: Floats, bounds: Floats, minimum: Floats
) -> None:
    """Write each variable's vertex into `minimum`, or its better bound if it is not convex."""
    dimension = len(minimum)
    for j in range(dimension):
        b = coefficients[1 + j]
        a = coefficients[1 + dimension + j] if kind == SEPARABLE else 0.0
        if a <= 0:
            # The slope halfway between the bounds has the sign of their values' difference.
            middle = ((bounds[0, j] + bounds[1, j]) / 2 - basis[0, j]) / basis[1, j]
            minimum[j] = bounds[0, j] if 2 * a * middle + b > 0 else bounds[1, j]
        else:
            minimum[j] = basis[0, j] - basis[1, j] * b / (2 * a)


@jit
def _stationary_point(coefficients: Floats, basis: Floats, point: Floats) -> None:
    """Write the point where the full model's gradient is 0 into `point`: Eq. (7)."""
    dimension = len(point)
    system = np.empty((dimension, dimension + 1))
    column = 1 + dimension
    for j in range(dimension):
        for k in range(j + 1):
            system[j, k] = system[k, j] = coefficients[column] * (2 if j == k else 1)
            column += 1
        system[j, dimension] = -coefficients[1 + j]
    solution = eliminate(system)
    for k in range(dimension):
        step = 0.0
        for j in range(k + 1):
            step += solution[j] * basis[1 + j, k]
        point[k] = basis[0, k] + step
