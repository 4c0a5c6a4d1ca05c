"""What the discretisation and the nonlinear solvers have in common."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from stretchlib._checks import Array, MatrixLike, as_numbers, as_sparse, require_finite
from stretchlib.arrow import ArrowMatrix

System: TypeAlias = Callable[[Array], tuple[Any, MatrixLike]]


def as_real(value: Any, name: str) -> Array:
    """Return a private float64 array."""
    array = as_numbers(value, name)
    if np.iscomplexobj(array):
        raise TypeError(f"{name} must be real")
    return array.astype(float)


def as_point(value: Any, name: str) -> Array:
    """Return a private, finite, non-empty float64 vector."""
    vector = as_real(value, name)
    if vector.ndim != 1 or not vector.size:
        raise ValueError(f"{name} must be a non-empty vector, not of shape {vector.shape}")
    require_finite(vector, name)
    return vector


def bordered(J: MatrixLike, row: Array) -> ArrowMatrix:
    """Put a dense row under a band that has one dense column at its right."""
    J, n = as_sparse(J, "the Jacobian", square=False), len(row) - 1
    if J.shape != (n, n + 1):
        raise ValueError(f"the Jacobian must have shape ({n}, {n + 1}), not {J.shape}")
    core = J[:, :n].tocoo()
    below = core.row - core.col
    l, u = below.max(initial=0), -below.min(initial=0)
    ab = np.zeros((l + u + 1, n), J.dtype)
    ab[u + below, core.col] = core.data
    return ArrowMatrix((l, u), ab, J[:, n:].toarray(), row[:n], row[n])
