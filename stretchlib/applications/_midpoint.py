"""The midpoint scheme for two-point boundary value problems."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from stretchlib._checks import Array, Sparse, as_count
from stretchlib.applications._shared import System, as_point, as_real, bordered
from stretchlib.arrow import ArrowMatrix

# Near the cube root of the roundoff, where a central difference's two errors balance.
_STEP = 2.0**-17


class MidpointScheme:
    """The discrete form of ``F(u, lam, u') = 0`` with ``G(u(a)) = 0`` and ``H(u(b)) = 0``.

    The unknowns z are ``u_0, ..., u_n`` and then any parameters; the equations are
    ``G, F_1, ..., F_n, H``. Calling the scheme on z returns their residuals and their sparse
    Jacobian, as `newton` and `continuation` expect. Derivatives are central differences, good
    to about ten digits for smooth functions that vary on a scale of 1 or more.

    Parameters
    ----------
    F : callable
        Takes u and u' at all midpoints, each of shape (m, n), with the vector of parameters
        between them. Returns shape (m, n).
    G, H : callable
        Take u at one end and return sequences of conditions, m in all.
    x : array_like, shape (n + 1,)
        The increasing mesh.
    m : int
        The number of differential equations.

    Attributes
    ----------
    x : ndarray, shape (n + 1,)
        The mesh.
    m : int
        The number of differential equations.

    Examples
    --------
    >>> from stretchlib.applications import MidpointScheme, newton
    >>> growth = MidpointScheme(
    ...     lambda u, lam, du: du - u, lambda u: u - 1, lambda u: [], [0, 1, 2], m=1
    ... )
    >>> newton(growth, [0, 0, 0])[-1].round(9)
    array([1., 3., 9.])
    """

    def __init__(
        self,
        F: Callable[[Array, Array, Array], Any],
        G: Callable[[Array], Any],
        H: Callable[[Array], Any],
        x: ArrayLike,
        m: int,
    ) -> None:
        self._F, self._G, self._H = F, G, H
        self.x, self.m = as_point(x, "x"), as_count(m, "m", least=1)
        if len(self.x) < 2 or (np.diff(self.x) <= 0).any():
            raise ValueError("x must be an increasing mesh of at least two points")

    def pack(self, u: ArrayLike, *parameters: float) -> Array:
        """Return the vector z for mesh values `u`, of shape (m, n + 1), and the parameters.

        Examples
        --------
        >>> from stretchlib.applications import MidpointScheme
        >>> MidpointScheme(None, None, None, [0, 1], m=2).pack([[1, 2], [3, 4]], 5)
        array([1., 3., 2., 4., 5.])
        """
        u, shape = as_real(u, "u"), (self.m, len(self.x))
        if u.shape != shape:
            raise ValueError(f"u must have shape {shape}, not {u.shape}")
        return as_point(np.append(u.T, parameters), "z")

    def unpack(self, z: ArrayLike) -> tuple[Array, Array]:
        """Return the mesh values and the vector of parameters that `z` holds.

        Examples
        --------
        >>> from stretchlib.applications import MidpointScheme
        >>> MidpointScheme(None, None, None, [0, 1], m=1).unpack([1, 2, 5])
        (array([[1., 2.]]), array([5.]))
        """
        z, size = as_point(z, "z"), self.m * len(self.x)
        if len(z) < size:
            raise ValueError(f"z must hold at least the {size} mesh values, not {len(z)}")
        return z[:size].reshape(-1, self.m).T, z[size:]

    def __call__(self, z: ArrayLike) -> tuple[Array, Sparse]:
        """Return the residuals and the Jacobian, which has an extra column for each parameter."""
        u, lam = self.unpack(z)
        h, m = np.diff(self.x), self.m
        mean, slope = (u[:, 1:] + u[:, :-1]) / 2, np.diff(u) / h
        F = as_real(self._F(mean, lam, slope), "the value of F")
        if F.shape != mean.shape:
            raise ValueError(f"F must return shape {mean.shape}, not {F.shape}")
        G = as_real(self._G(u[:, 0]), "the value of G")
        H = as_real(self._H(u[:, -1]), "the value of H")
        if G.ndim != 1 or H.ndim != 1 or len(G) + len(H) != m:
            raise ValueError(f"G and H must return flat sequences with {m} conditions in all")

        by_mean = _derivatives(lambda v: self._F(v, lam, slope), mean, F.shape)
        by_slope = _derivatives(lambda v: self._F(mean, lam, v), slope, F.shape) / h
        by_lam = _derivatives(lambda v: self._F(mean, v, slope), lam, F.shape)
        left, right = by_mean / 2 - by_slope, by_mean / 2 + by_slope
        unknown, equation, interval = np.indices((2 * m, m, len(h))).reshape(3, -1)
        places = m * interval + equation, m * interval + unknown
        band = sp.coo_array((np.concatenate([left, right]).ravel(), places))
        columns = by_lam.T.reshape(F.size, len(lam))
        first, last = np.zeros((len(G), u.size + len(lam))), np.zeros((len(H), u.size + len(lam)))
        first[:, :m] = _derivatives(self._G, u[:, 0], G.shape).T
        last[:, F.size : u.size] = _derivatives(self._H, u[:, -1], H.shape).T
        J = sp.vstack([first, sp.hstack([band, columns]), last], format="csr")
        J.eliminate_zeros()
        return np.concatenate([G, F.T.ravel(), H]), J

    def constrained(self, w: ArrayLike) -> System:
        """Add the equation ``1 - ∫ (w·u)² = 0``, by the trapezoidal rule, to fix one parameter.

        Parameters
        ----------
        w : array_like, shape (m,)
            The coefficients of the constraint.

        Returns
        -------
        callable
            Maps z, with one parameter, to the residuals and their Jacobian, an `ArrowMatrix`.

        Examples
        --------
        The constant whose square integrates to 1 over [0, 4]:

        >>> from stretchlib.applications import MidpointScheme, newton
        >>> level = MidpointScheme(
        ...     lambda u, lam, du: du + u - lam, lambda u: u - 0.5, lambda u: [], [0, 2, 4], m=1
        ... )
        >>> newton(level.constrained([1]), [1, 1, 1, 1])[-1].round(9)
        array([0.5, 0.5, 0.5, 0.5])
        """
        w = as_point(w, "w")
        if len(w) != self.m:
            raise ValueError(f"w must have {self.m} entries, not {len(w)}")
        weights = np.convolve(np.diff(self.x), [0.5, 0.5])

        def system(z: Array) -> tuple[Array, ArrowMatrix]:
            u, lam = self.unpack(z)
            if len(lam) != 1:
                raise ValueError(f"one constraint fixes one parameter, but z has {len(lam)}")
            residual, J = self(z)
            row = self.pack(np.outer(w, -2 * weights * (w @ u)), 0)
            return np.append(residual, 1 - weights @ (w @ u) ** 2), bordered(J, row)

        return system


def _derivatives(f: Callable[[Array], Any], at: Array, shape: tuple[int, ...]) -> Array:
    """Differentiate f by each row of `at`; its columns are separate points, so move together."""
    result = np.empty((len(at), *shape))
    for j in range(len(at)):
        above, below = at.copy(), at.copy()
        step = _STEP * np.maximum(abs(at[j]), 1)
        above[j] += step
        below[j] -= step
        result[j] = np.subtract(f(above), f(below)) / (above[j] - below[j])
    return result
