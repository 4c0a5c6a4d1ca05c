"""Block elimination (Table 1): solve with the band, then with its Schur complement."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from stretchlib._checks import Array, as_count, as_numbers, require_finite
from stretchlib.arrow import ArrowMatrix


def block_elimination(A: ArrowMatrix, y: ArrayLike, *, refine: int = 0) -> Array:
    """Solve ``A @ x == y`` through the Schur complement of the band, as in Table 1.

    It is fast, but its error grows with the condition number of the band B, which may be
    huge when that of `A` is small. The answer is not checked.

    Parameters
    ----------
    A : ArrowMatrix
        The matrix, with a border of any depth d.
    y : array_like, shape (n + d,) or (n + d, k)
        Right sides.
    refine : int, optional
        Steps of iterative refinement in working precision. Each repeats the elimination.

    Returns
    -------
    ndarray, shaped as `y`
        It holds infinities or NaNs if the solve with B overflowed.

    Raises
    ------
    numpy.linalg.LinAlgError
        If B or its computed Schur complement is exactly singular.

    Examples
    --------
    >>> from stretchlib import gallery, rivals
    >>> A = gallery.report_matrix(5.0, n=3)
    >>> rivals.block_elimination(A, A @ [1, 2, 3, 4])
    array([1., 2., 3., 4.])
    """
    y = right_sides(A, y)
    refine = as_count(refine, "refine")
    solve = partial(table_1, A, solve_band=partial(_solve_band, A), solve_corner=_solve_corner)
    x = refined(solve, A, y, refine)
    # A NaN or infinity in y spreads to the border's unknowns, so y is rarely worth a scan.
    if A.d == 0 or not np.isfinite(x[A.n :]).all():
        require_finite(y, "y")
    return x


def table_1(
    A: ArrowMatrix,
    y: Array,
    solve_band: Callable[[Array], Array],
    solve_corner: Callable[[Array, Array], Array],
) -> Array:
    """Take Table 1's steps on the columns of `y`, in whatever arithmetic the arrays hold."""
    n, d = A.n, A.d
    both = np.empty((n, d + y.shape[1]), y.dtype, order="F")  # LAPACK overwrites this in place
    both[:, :d], both[:, d:] = A.C, y[:n]
    both = solve_band(both)
    seen = A.R @ both
    x = np.empty(y.shape, y.dtype)
    x[n:] = solve_corner(A.E - seen[:, :d], y[n:] - seen[:, d:])
    np.dot(both[:, :d], x[n:], out=x[:n])
    np.subtract(both[:, d:], x[:n], out=x[:n])
    return x


def right_sides(A: ArrowMatrix, y: ArrayLike) -> Array:
    """Check the type of `A` and the shape of `y`, and return `y` in their common type."""
    if not isinstance(A, ArrowMatrix):
        raise TypeError(f"A must be an ArrowMatrix, not {type(A).__name__}")
    y, order = as_numbers(y, "y"), A.shape[0]
    if y.ndim not in (1, 2) or len(y) != order:
        raise ValueError(f"y must have shape ({order},) or ({order}, k), not {y.shape}")
    return y.astype(np.result_type(A.dtype, y.dtype), copy=False)


def refined(solve: Callable[[Array], Array], A: ArrowMatrix, y: Array, steps: int) -> Array:
    """Apply `solve` to `y`, and then `steps` times to the residual."""
    columns = y[:, None] if y.ndim == 1 else y
    if y.size == 0:
        return y.copy()
    # Overflow is one of the ways in which these methods fail, and it shows in the result.
    with np.errstate(all="ignore"):
        x = solve(columns)
        for _ in range(steps):
            x += solve(columns - A @ x)
    return x.reshape(y.shape)


def singular_band() -> np.linalg.LinAlgError:
    """Return the error for a zero pivot in the band."""
    return np.linalg.LinAlgError("the band B is singular, though A need not be")


def _solve_band(A: ArrowMatrix, columns: Array) -> Array:
    if A.n == 1 and A.ab[A.u, 0] == 0:  # SciPy divides by a band of order 1 without looking
        raise singular_band()
    try:
        return scipy.linalg.solve_banded(
            (A.l, A.u), A.ab, columns, overwrite_b=True, check_finite=False
        )
    except np.linalg.LinAlgError:
        raise singular_band() from None


def _solve_corner(schur: Array, columns: Array) -> Array:
    try:
        return np.linalg.solve(schur, columns)
    except np.linalg.LinAlgError:
        raise np.linalg.LinAlgError("the computed Schur complement is singular") from None
