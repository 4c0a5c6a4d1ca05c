"""Deflated block elimination (Table 2): keep the band's worst direction out of its solves."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from stretchlib._checks import Array, as_count, require_finite
from stretchlib.arrow import ArrowMatrix
from stretchlib.rivals._block import refined, right_sides, singular_band


def deflated_block_elimination(
    A: ArrowMatrix,
    y: ArrayLike,
    *,
    pivot: Literal["first", "last"] | int = "last",
    iterations: int = 0,
    refine: int = 0,
) -> Array:
    """Solve ``A @ x == y`` by Chan's deflated block elimination, as in Table 2.

    The left singular vector of the band's smallest singular value is estimated by row k of the
    band's inverse, and projected out of each right side. The answer is not checked.

    Parameters
    ----------
    A : ArrowMatrix
        The matrix, with a border of depth 1.
    y : array_like, shape (n + 1,) or (n + 1, m)
        Right sides.
    pivot : {"last", "first"} or int, optional
        Take for k the last or the first index at which the band's pivot is smallest, or
        this index, counted from 0. The default reproduces Figure 14.
    iterations : int, optional
        Steps of inverse iteration that improve the singular vector, at two band solves each.
    refine : int, optional
        Steps of iterative refinement in working precision.

    Returns
    -------
    ndarray, shaped as `y`
        It holds infinities or NaNs if a solve with the band overflowed.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the band or the computed 2 × 2 reduced system is exactly singular.

    References
    ----------
    T. F. Chan, SIAM J. Sci. Stat. Comput. 5, 121-134, 1984.

    Examples
    --------
    >>> from stretchlib import gallery, rivals
    >>> A = gallery.report_matrix(5.0, n=3)
    >>> rivals.deflated_block_elimination(A, A @ [1, 2, 3, 4])
    array([1., 2., 3., 4.])
    """
    y = right_sides(A, y)
    require_finite(y, "y")
    if A.d != 1 or A.n == 0:
        raise ValueError(f"deflation needs d = 1 and n > 0, but A has d = {A.d} and n = {A.n}")
    if isinstance(pivot, str):
        if pivot not in ("first", "last"):
            raise ValueError(f'pivot must be "first", "last" or an index, not {pivot!r}')
    elif as_count(pivot, "pivot") >= A.n:
        raise ValueError(f"pivot must be below n = {A.n}, not {pivot}")
    iterations, refine = as_count(iterations, "iterations"), as_count(refine, "refine")
    pivots, solve_band = _factor_band(A, y.dtype)
    k = smallest(pivots, pivot) if isinstance(pivot, str) else pivot
    norm = partial(scipy.linalg.norm, check_finite=False)  # scaled, so its squares cannot overflow
    with np.errstate(all="ignore"):
        solve = table_2(A, np.eye(1, A.n, k, y.dtype)[0], iterations, solve_band, norm)
    return refined(solve, A, y, refine)


def smallest(pivots: Array, tie: str) -> int:
    """Return the "first" or "last" index of the least magnitude."""
    sizes = abs(pivots)
    return int(sizes.argmin() if tie == "first" else len(sizes) - 1 - sizes[::-1].argmin())


def table_2(
    A: ArrowMatrix,
    start: Array,
    iterations: int,
    solve_band: Callable[..., Array],
    norm: Callable[[Array], Any],
) -> Callable[[Array], Array]:
    """Take the steps of Table 2's first phase, and return its second as a function."""
    c, r, alpha0 = A.C[:, 0], A.R[0], A.E[0, 0]
    u3 = start
    for _ in range(iterations + 1):
        u1 = solve_band(u3, adjoint=True)
        u1 = u1 / norm(u1)
        u2 = solve_band(u1)
        alpha1 = 1 / norm(u2)
        u3 = u2 * alpha1
    alpha2 = u1.conj() @ c
    u4 = solve_band(c - u1 * alpha2)
    alpha3 = alpha0 - r @ u4
    alpha4 = r @ u3
    alpha5 = alpha2 * alpha4 - alpha1 * alpha3
    if alpha5 == 0:
        raise np.linalg.LinAlgError("the computed 2 × 2 reduced system is singular")

    def solve(y: Array) -> Array:
        v0, beta0 = y[:-1], y[-1]
        beta1 = u1.conj() @ v0
        v1 = solve_band(v0 - np.outer(u1, beta1))
        beta2 = beta0 - r @ v1
        gamma = (alpha2 * beta2 - alpha3 * beta1) / alpha5
        beta = (alpha4 * beta1 - alpha1 * beta2) / alpha5
        return np.vstack([v1 + (np.outer(u3, gamma) - np.outer(u4, beta)), beta])

    return solve


def _factor_band(A: ArrowMatrix, dtype: np.dtype) -> tuple[Array, Callable[..., Array]]:
    """Return the band's pivots, and a function that solves with it or with its adjoint."""
    gbtrf, gbtrs = scipy.linalg.get_lapack_funcs(("gbtrf", "gbtrs"), dtype=dtype)
    work = np.zeros((2 * A.l + A.u + 1, A.n), dtype, order="F")
    work[A.l :] = A.ab
    lu, exchanges, info = gbtrf(work, A.l, A.u, overwrite_ab=True)
    if info > 0:
        raise singular_band()

    def solve(columns: Array, adjoint: bool = False) -> Array:
        return gbtrs(lu, A.l, A.u, columns, exchanges, trans=2 if adjoint else 0)[0]

    return lu[A.l + A.u], solve
