"""The capacitance matrix method: an irregular region as a low-rank change to a rectangle."""

from collections.abc import Callable

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.sparse as sp
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, as_sparse, as_vectors


class Embedding:
    """A Dirichlet problem on a set of grid points, embedded in the rectangle round it.

    B is the five-point Laplacian of the rectangle, with ``4 - shift`` on its diagonal. The
    *fence* is the set of outside points next to the region. ``B + U @ V.T`` is B with each
    fence row replaced by 4 times the identity's, which cuts the region off from the rest.
    Points are numbered as by ``inside.ravel()``, and values beyond the rectangle are zero.

    Parameters
    ----------
    inside : array_like of bool, shape (rows, columns)
        The region.
    shift : float, optional
        Subtracted from the diagonal, which turns Poisson's equation into Helmholtz's.

    Attributes
    ----------
    fence : ndarray of bool, shape (rows, columns)
        The p points that carry the boundary values.
    B : scipy.sparse.csr_array, shape (n, n)
        The matrix of the rectangle, with ``n = rows * columns``.
    U, V : scipy.sparse.csr_array, shape (n, p)
        The change.

    Examples
    --------
    >>> from stretchlib.applications import Embedding
    >>> e = Embedding([[True, False, False]])
    >>> (e.B + e.U @ e.V.T).toarray()
    array([[ 4., -1.,  0.],
           [ 0.,  4.,  0.],
           [ 0., -1.,  4.]])
    """

    def __init__(self, inside: ArrayLike, shift: float = 0.0) -> None:
        inside = np.asarray(inside)
        if inside.dtype != bool or inside.ndim != 2 or not inside.any():
            raise ValueError("inside must be a 2-D array of booleans, not all False")
        if not np.isfinite(shift):
            raise ValueError(f"shift must be finite, not {shift}")
        self.fence: Array = scipy.ndimage.binary_dilation(inside) & ~inside
        down, across = (
            2 * sp.eye_array(k) - sp.eye_array(k, k=1) - sp.eye_array(k, k=-1) for k in inside.shape
        )
        I = sp.eye_array(inside.size, format="csr")
        self.B = sp.csr_array(sp.kronsum(across, down) - shift * I)
        self.U = I[:, np.flatnonzero(self.fence)]
        self.V = sp.csr_array((4 * I - self.B) @ self.U)
        waves = [4 * np.sin(np.arange(1, k + 1) * np.pi / (2 * k + 2)) ** 2 for k in inside.shape]
        self._eigenvalues = np.add.outer(*waves) - shift

    def fast_solve(self, y: ArrayLike) -> Array:
        """Solve ``B @ x == y`` by sine transforms, in O(n log n) operations a right side.

        Parameters
        ----------
        y : array_like, shape (n,) or (n, k)
            Right sides.

        Returns
        -------
        ndarray, shaped as `y`

        Raises
        ------
        numpy.linalg.LinAlgError
            If the shift makes B singular to working precision.

        Examples
        --------
        >>> from stretchlib.applications import Embedding
        >>> Embedding([[True, False]]).fast_solve([2, 7]).round(12)
        array([1., 2.])
        """
        y = as_vectors(y, self._eigenvalues.size, "y")
        if abs(self._eigenvalues).min() < 8 * np.finfo(float).eps:
            raise np.linalg.LinAlgError("B is singular: the shift is one of its eigenvalues")
        modes = scipy.fft.dstn(y.reshape(*self.fence.shape, -1), type=1, axes=(0, 1))
        x = scipy.fft.idstn(modes / self._eigenvalues[..., None], type=1, axes=(0, 1))
        return x.reshape(y.shape)


def woodbury_solve(
    solve: Callable[[Array], Array], U: MatrixLike, V: MatrixLike, y: ArrayLike
) -> Array:
    """Solve ``(B + U @ V.T) @ x == y`` by the Sherman-Morrison-Woodbury formula.

    This is block elimination, for comparison: it loses digits when B is ill conditioned,
    and like the methods of `stretchlib.rivals` it does not check its answer.

    Parameters
    ----------
    solve : callable
        Applies the inverse of B to a vector or to the columns of a matrix.
    U, V : sparse or array_like, shape (n, p)
        The change to B.
    y : array_like, shape (n,) or (n, k)
        Right sides.

    Returns
    -------
    ndarray, shaped as `y`

    Examples
    --------
    >>> from stretchlib.applications import woodbury_solve
    >>> woodbury_solve(lambda y: y, [[1], [1]], [[1], [0]], [2, 3])
    array([1., 2.])
    """
    U, V = as_sparse(U, "U", square=False), as_sparse(V, "V", square=False)
    if U.shape != V.shape:
        raise ValueError(f"U and V must have one shape, not {U.shape} and {V.shape}")
    x = solve(as_vectors(y, U.shape[0], "y"))
    responses = solve(U.toarray())
    capacitance = np.eye(U.shape[1]) + V.T @ responses
    return x - responses @ np.linalg.solve(capacitance, V.T @ x)
