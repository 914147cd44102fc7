"""What an objective returns, as floats."""

import contextlib
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import InputError


def checked_values(values: ArrayLike, count: int, demand: str) -> Floats:
    """The values of a batch as floats. An error's message starts with `demand`."""
    try:
        told = np.asarray(values)
        # NumPy would read None as NaN, which hides a missing return statement.
        if told.dtype.kind not in "fiub":
            told = np.array([as_value(value) for value in told.ravel()]).reshape(told.shape)
    except ValueError as error:
        raise InputError(f"{demand} one real number per point: {error}") from None
    if told.shape not in ((count,), (count, 1)):
        raise InputError(f"{demand} {count} values, one per point, but got shape {told.shape}")
    return told.astype(np.float64).ravel()


def as_value(value: Any) -> float:
    """An objective's result as a float."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, str | bytes | complex):
        with contextlib.suppress(TypeError):
            return float(value)
    is_array = isinstance(value, np.ndarray)
    shown = f"an array of shape {value.shape}" if is_array else reprlib.repr(value)
    raise InputError(f"an objective's value must be a real number, not {' '.join(shown.split())}")
