"""A descent at the boundary of the unit cube, in coordinates z where x = point + S·z."""

import numpy as np
from scipy.optimize import nnls

from ..core.arrays import Floats
from ..core.jit import jit


@jit
def is_inside(point: Floats) -> bool:
    return bool(point.min() >= 0 and point.max() <= 1)


def inward_basis(point: Floats, root: Floats, steps: Floats) -> Floats:
    """Return unit directions, as columns, along which differences stay inside the cube.

    For each face that `steps` could cross, one direction leaves it and is parallel to the other
    such faces. The remaining directions are parallel to them all.
    """
    near = np.minimum(point, 1 - point) <= np.linalg.norm(root * steps, axis=1)
    normals = (np.where(point < 0.5, 1.0, -1.0)[:, None] * root)[near]
    count = len(normals)
    basis, triangle = np.linalg.qr(normals.T, mode="complete")
    leaving = basis[:, :count] @ np.linalg.pinv(triangle[:count].T, rcond=1e-30)
    basis[:, :count] = leaving / np.linalg.norm(leaving, axis=0)
    return basis


def nearest_inside(point: Floats, root: Floats, step: Floats) -> Floats:
    """Return the z closest to `step` that stays in the cube: the quadratic model's best there.

    Least-distance programming: Lawson and Hanson, "Solving least squares problems", 1974, ch. 23.
    """
    target, sizes, length = point + root @ step, np.linalg.norm(root, axis=1), np.linalg.norm(step)
    normals = root.T / sizes
    excess = np.concatenate([-target / sizes, (target - 1) / sizes]) / length
    matrix = np.vstack([np.hstack([normals, -normals]), excess])[:, excess > -1]
    wanted = np.append(np.zeros(len(step)), 1)
    try:
        residual = matrix @ nnls(matrix, wanted)[0] - wanted
    except (RuntimeError, ValueError):
        return step
    return step - length * residual[:-1] / residual[-1] if residual[-1] < 0 else step
