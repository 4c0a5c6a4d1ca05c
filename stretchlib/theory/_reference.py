"""Solutions correct to the last digit, against which to measure a method's error."""

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, as_dense, as_vectors


def reference_solution(A: MatrixLike, y: ArrayLike) -> Array:
    """Solve a small real system by dense QR, refined with residuals in extra precision.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        A real matrix. The result is right to float64's last digit or so while the condition
        number is below 10⁶, and six digits better than a stable solver's beyond that.
    y : array_like, shape (n,) or (n, k)
        Real right sides.

    Returns
    -------
    ndarray, shaped as `y`

    Examples
    --------
    >>> from stretchlib.theory import reference_solution
    >>> reference_solution([[1, 1], [1, 1 + 2**-16]], [2, 2 + 2**-16]).tolist()
    [1.0, 1.0]
    """
    dense = as_dense(A, "A")
    y = as_vectors(y, len(dense), "y")
    if np.iscomplexobj(dense) or np.iscomplexobj(y):
        raise TypeError("A and y must be real")
    dense = dense.astype(float)
    Q, R = scipy.linalg.qr(dense)
    bits = (52 - len(dense).bit_length()) // 2
    head = _leading_bits(dense, bits, axis=1)
    x = scipy.linalg.solve_triangular(R, Q.T @ y)
    for _ in range(2):
        x_head = _leading_bits(x, bits, axis=0)
        # The product of the two heads has no rounding error, and it is where y cancels.
        residual = (y - head @ x_head) - head @ (x - x_head) - (dense - head) @ x
        x += scipy.linalg.solve_triangular(R, Q.T @ residual)
    return x


def _leading_bits(M: Array, bits: int, axis: int) -> Array:
    shift = bits - np.frexp(abs(M).max(axis=axis, keepdims=True))[1]
    return np.ldexp(np.rint(np.ldexp(M, shift)), -shift)


def relative_error(computed: ArrayLike, x: ArrayLike) -> float:
    """Return the largest 2-norm relative error over the columns, as the report's figures do.

    Parameters
    ----------
    computed, x : array_like, shape (n,) or (n, k)
        Computed and true solutions.

    Returns
    -------
    float
        Infinity if `computed` overflowed or holds a NaN.

    Examples
    --------
    >>> from stretchlib.theory import relative_error
    >>> relative_error([3, 5], [3, 4])
    0.2
    """
    computed, x = np.asarray(computed), np.asarray(x)
    if computed.shape != x.shape:
        raise ValueError(f"computed has shape {computed.shape}, but x has shape {x.shape}")
    if not np.isfinite(computed).all():
        return np.inf
    # hypot does not overflow where a sum of squares would.
    errors = np.hypot.reduce(abs(computed - x), axis=0) / np.hypot.reduce(abs(x), axis=0)
    return float(np.max(errors))
