"""Test matrices in `ArrowMatrix` form."""

import numpy as np
import scipy.linalg
from numpy.typing import DTypeLike

from stretchlib._checks import Array, as_count
from stretchlib.arrow import ArrowMatrix


def report_matrix(t: float, n: int = 50) -> ArrowMatrix:
    """Return the matrix of Figure 6: the tridiagonal (-1, t, -2), bordered by ones.

    For ``abs(t) < 3`` the band's condition number grows exponentially with n, but that of the
    whole matrix does not.

    Parameters
    ----------
    t : float
        The diagonal entry.
    n : int, optional
        The order of the band.

    Returns
    -------
    ArrowMatrix, shape (n + 1, n + 1)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.report_matrix(5, n=2).toarray()
    array([[ 5., -2.,  1.],
           [-1.,  5.,  1.],
           [ 1.,  1.,  1.]])
    """
    ones = np.ones(as_count(n, "n"))
    return ArrowMatrix((1, 1), np.outer([-2, t, -1], ones), ones, ones, 1)


def random_arrow(
    n: int,
    l: int,
    u: int,
    d: int,
    *,
    dominant: bool = False,
    dtype: DTypeLike = np.float64,
    seed: int = 0,
) -> ArrowMatrix:
    """Return an arrow matrix with entries uniform in (-1, 1).

    Parameters
    ----------
    n, l, u, d : int
        The order of the band, its bandwidths and the depth of the border; any may be zero.
        Unless it is `dominant`, a long band with l ≠ u is singular to working precision.
    dominant : bool, optional
        Make the band diagonally dominant. Otherwise it is indefinite and needs pivoting.
    dtype : dtype, optional
        A real or complex floating type.
    seed : int, optional
        The seed of the generator.

    Returns
    -------
    ArrowMatrix, shape (n + d, n + d)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.random_arrow(100, 2, 3, 4, dominant=True)
    <ArrowMatrix: n=100, l=2, u=3, d=4, float64>
    """
    rng = np.random.default_rng(seed)

    def draw(*shape: int) -> Array:
        values = rng.uniform(-1, 1, shape)
        if np.dtype(dtype).kind == "c":
            return (values * np.exp(1j * rng.uniform(0, np.pi, shape))).astype(dtype)
        return values.astype(dtype, copy=False)

    ab = draw(l + u + 1, n)
    if dominant:
        ab[u] += l + u + 2
    return ArrowMatrix((l, u), ab, draw(n, d), draw(d, n), draw(d, d))


def shooting_matrix(n: int) -> ArrowMatrix:
    """Return a well-conditioned multiple-shooting matrix that defeats partial pivoting.

    Its two last columns grow exponentially during elimination.

    Parameters
    ----------
    n : int
        The order of the band: even, and at least 2.

    Returns
    -------
    ArrowMatrix, shape (n + 2, n + 2)

    References
    ----------
    S. J. Wright, SIAM J. Sci. Comput. 14(1), 231-238, 1993.

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.shooting_matrix(200)
    <ArrowMatrix: n=200, l=3, u=0, d=2, float64>
    """
    if as_count(n, "n", least=2) % 2:
        raise ValueError(f"n must be even, not {n}")
    M = scipy.linalg.expm(0.3 * np.array([[-1 / 6, 1], [1, -1 / 6]]))
    two_columns = [[1, 1], [0, -M[0, 1]], [-M[0, 0], -M[1, 1]], [-M[1, 0], 0]]
    R = np.hstack([np.zeros((2, n - 2)), -M])
    return ArrowMatrix((3, 0), np.tile(two_columns, n // 2), np.eye(n, 2), R, np.eye(2))


def wilkinson_arrow(n: int) -> ArrowMatrix:
    """Return a banded cousin of Wilkinson's matrix, whose last column grows like Fibonacci's.

    The band has 1 on the diagonal and -1 on two subdiagonals; the last column is all ones.

    Parameters
    ----------
    n : int
        The order of the band, at least 2.

    Returns
    -------
    ArrowMatrix, shape (n + 1, n + 1)

    Examples
    --------
    >>> from stretchlib import gallery
    >>> gallery.wilkinson_arrow(3).toarray()
    array([[ 1.,  0.,  0.,  1.],
           [-1.,  1.,  0.,  1.],
           [-1., -1.,  1.,  1.],
           [ 0., -1., -1.,  1.]])
    """
    ones = np.ones(as_count(n, "n", least=2))
    return ArrowMatrix((2, 0), np.outer([1, -1, -1], ones), ones, np.r_[0 * ones[2:], -1, -1], 1)
