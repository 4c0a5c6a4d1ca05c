"""Sparse matrices from applications, with their dense rows where users put them."""

from functools import reduce

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import Sparse, as_count


def bordered_laplacian(*grid: int, shift: float = 0) -> Sparse:
    """Return a Neumann Laplacian with a multiplier that fixes the mean of the solution.

    With no shift the core is singular, and the whole is not.

    Parameters
    ----------
    *grid : int
        The number of points in each direction.
    shift : float, optional
        Subtracted from the core's diagonal. A positive one gives Helmholtz's equation.

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.bordered_laplacian(2).toarray()
    array([[ 1., -1.,  1.],
           [-1.,  1.,  1.],
           [ 1.,  1.,  0.]])
    """
    if not grid:
        raise ValueError("grid must give the number of points in at least one direction")
    lines = []
    for points in grid:
        n = as_count(points, "grid", least=2)
        difference = sp.eye_array(n - 1, n, k=1) - sp.eye_array(n - 1, n)
        lines.append(difference.T @ difference)
    core = reduce(sp.kronsum, lines)
    ones = np.ones((core.shape[0], 1))
    return _assembled([[core - shift * sp.eye_array(len(ones)), ones], [ones.T, None]])


def fold_jacobian(n: int) -> Sparse:
    """Return the continuation Jacobian of ``u'' + μu + u² + λ = 0`` at its fold.

    With μ the lowest eigenvalue of the discrete ``-u''``, the fold is at u = 0. The core is
    singular there, and the last row is its null vector, the tangent to the curve.

    Parameters
    ----------
    n : int
        The number of interior points; u is zero at both ends.

    Returns
    -------
    scipy.sparse.csr_array, shape (n + 1, n + 1)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.fold_jacobian(10).shape
    (11, 11)
    """
    h = 1 / (as_count(n, "n", least=2) + 1)
    core = sp.diags_array([1, -2 * np.cos(np.pi * h), 1], offsets=[-1, 0, 1], shape=(n, n))
    tangent = np.sin(np.pi * h * np.arange(1, n + 1))
    return _assembled([[core / h**2, np.ones((n, 1))], [tangent[None], None]])


def markov_chain(n: int, *, row: int = 0) -> Sparse:
    """Return the balance equations of a queue, with one replaced by "the sum is 1".

    Arrivals have rate 0.9 and services rate 1. For the right side that is 1 in that row, the
    solution is the stationary distribution, proportional to ``0.9 ** k``.

    Parameters
    ----------
    n : int
        The number of states.
    row : int, optional
        The equation to replace by ones.

    Returns
    -------
    scipy.sparse.csr_array, shape (n, n)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.markov_chain(3).toarray()
    array([[ 1. ,  1. ,  1. ],
           [ 0.9, -1.9,  1. ],
           [ 0. ,  0.9, -1. ]])
    """
    n = as_count(n, "n", least=2)
    if as_count(row, "row") >= n:
        raise ValueError(f"row must be below {n}, not {row}")
    inflow = sp.diags_array([0.9, 1], offsets=[-1, 1], shape=(n, n))
    balance = (inflow - sp.diags_array(inflow.sum(axis=0))).tocsr()
    return _assembled([[balance[:row]], [np.ones((1, n))], [balance[row + 1 :]]])


def spectral_operator(n: int) -> Sparse:
    """Return ``u'' - u`` on Chebyshev coefficients, under two dense rows for u(-1) and u(1).

    The result is expanded in ultraspherical polynomials, which makes the operator banded.

    Parameters
    ----------
    n : int
        The number of coefficients, at least 5.

    Returns
    -------
    scipy.sparse.csr_array, shape (n, n)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.spectral_operator(5).toarray()[:2]
    array([[ 1., -1.,  1., -1.,  1.],
           [ 1.,  1.,  1.,  1.,  1.]])
    """
    k = np.arange(as_count(n, "n", least=5))
    second_derivative = sp.diags_array(2.0 * k[2:], offsets=2)
    to_first = sp.diags_array([np.where(k, 0.5, 1), np.full(n - 2, -0.5)], offsets=[0, 2])
    to_second = sp.diags_array([1 / (k + 1), -1 / (k[2:] + 1)], offsets=[0, 2])
    operator = (second_derivative - to_second @ to_first).tocsr()
    return _assembled([[np.vstack([(-1.0) ** k, np.ones(n)])], [operator[:-2]]])


def cyclic_band(n: int, l: int, u: int, *, seed: int = 0) -> Sparse:
    """Return a diagonally dominant band whose diagonals wrap round, as periodic problems do.

    Parameters
    ----------
    n, l, u : int
        The order and the bandwidths.
    seed : int, optional
        The seed of the random entries.

    Returns
    -------
    scipy.sparse.csr_array, shape (n, n)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.cyclic_band(10, 1, 2).nnz
    40
    """
    n, offsets = as_count(n, "n", least=1), np.arange(-as_count(l, "l"), as_count(u, "u") + 1)
    values = np.random.default_rng(seed).uniform(-1, 1, (n, len(offsets)))
    values[:, l] += len(offsets) + 1
    rows = np.arange(n)[:, None] + 0 * offsets
    places = rows.ravel(), ((rows + offsets) % n).ravel()
    return sp.csr_array((values.ravel(), places), shape=(n, n))


def _assembled(blocks: list[list[Sparse]]) -> Sparse:
    sparse = [[None if block is None else sp.coo_array(block) for block in row] for row in blocks]
    matrix = sp.block_array(sparse, format="csr")
    matrix.eliminate_zeros()
    return matrix
