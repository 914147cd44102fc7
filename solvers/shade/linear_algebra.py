"""Small dense systems for the models.

Singular matrices are routine near convergence. NumPy's solvers raise on them, which compiled code
cannot catch cheaply; these report them through their results. Unsigned indices spare the inner
loops the test for a negative index, so that they vectorise.
"""

import math

import numpy as np

from ..core.arrays import Floats
from ..core.jit import jit

_VECTOR = 8  # numbers in the widest SIMD register
_Four = tuple[float, float, float, float]


@jit
def vector_start(start: int, size: int) -> np.uint64:
    """Return an index up to `start` from which a loop to `size` fills whole SIMD vectors."""
    return np.uint64(max(0, size - (size - start + _VECTOR - 1) // _VECTOR * _VECTOR))


@jit
def factorise(matrix: Floats, root: Floats) -> float:
    """Write the Cholesky factor R of `matrix` = RᵀR into `root`. Only upper triangles count.

    Return the smallest pivot relative to its diagonal entry, or 0 if there is no such R.
    """
    size, smallest = len(matrix), 1.0
    rows, end = np.empty((4, size)), np.uint64(size)
    # In blocks of four rows, so that each number that is loaded serves four times.
    for top in range(0, size, 4):
        first = vector_start(top, size)
        i0, i1, i2, i3 = top, min(top + 1, size - 1), min(top + 2, size - 1), min(top + 3, size - 1)
        row0, row1, row2, row3 = rows[0], rows[1], rows[2], rows[3]
        for j in range(first, end):
            row0[j], row1[j] = matrix[i0, j], matrix[i1, j]
            row2[j], row3[j] = matrix[i2, j], matrix[i3, j]
        for k in range(0, top, 4):
            a, b = _four_down(root, k, i0), _four_down(root, k, i1)
            c, d = _four_down(root, k, i2), _four_down(root, k, i3)
            for j in range(first, end):
                column = _four_down(root, k, j)
                row0[j] -= _dot(a, column)
                row1[j] -= _dot(b, column)
                row2[j] -= _dot(c, column)
                row3[j] -= _dot(d, column)
        for i in range(top, i3 + 1):
            for k in range(top, i):
                factor = root[k, i]
                for j in range(first, end):
                    rows[i - top, j] -= factor * root[k, j]
            pivot = rows[i - top, i]
            if not 0 < pivot < math.inf:
                return 0.0
            smallest, scale = min(smallest, pivot / matrix[i, i]), 1 / math.sqrt(pivot)
            for j in range(first, end):
                root[i, j] = rows[i - top, j] * scale if j >= np.uint64(i) else 0.0
    return smallest


@jit
def _four_down(matrix: Floats, i: int, j: int) -> _Four:
    return matrix[i, j], matrix[i + 1, j], matrix[i + 2, j], matrix[i + 3, j]


@jit
def _dot(a: _Four, b: _Four) -> float:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])


@jit
def solve_transposed(upper: Floats, vector: Floats) -> None:
    """Overwrite b with the x of Rᵀx = b."""
    for i in range(len(vector)):
        vector[i] = solved = vector[i] / upper[i, i]
        for j in range(np.uint64(i + 1), np.uint64(len(vector))):
            vector[j] -= solved * upper[i, j]


@jit
def solve_upper(upper: Floats, vector: Floats) -> None:
    """Overwrite b with the x of Rx = b."""
    for i in range(len(vector) - 1, -1, -1):
        vector[i] = solved = vector[i] / upper[i, i]
        for j in range(np.uint64(i)):
            vector[j] -= solved * upper[j, i]


@jit
def eliminate(system: Floats) -> Floats:
    """Solve [A | b] by Gaussian elimination with partial pivoting. NaN or inf if A is singular."""
    size = len(system)
    for i in range(size):
        pivot = i
        for k in range(i + 1, size):
            if abs(system[k, i]) > abs(system[pivot, i]):
                pivot = k
        for j in range(size + 1):
            system[i, j], system[pivot, j] = system[pivot, j], system[i, j]
        for k in range(i + 1, size):
            factor = system[k, i] / system[i, i]
            for j in range(np.uint64(i), np.uint64(size + 1)):
                system[k, j] -= factor * system[i, j]
    solution = system[:, size].copy()
    solve_upper(system, solution)
    return solution
