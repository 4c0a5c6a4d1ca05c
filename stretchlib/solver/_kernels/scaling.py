"""Powers of two that equilibrate the rows, and so change no digit of an entry.

A row's largest entry is brought into [1, 2). A long row is then damped until its 2-norm is about
that size too: its glue unknowns are partial sums, and if they outgrew x their rounding errors
would show in the short rows. A zero row gets the scale 0.
"""

from typing import Any

import numpy as np
from numpy import uint64

from stretchlib._checks import Array
from stretchlib.solver._kernels.compiling import count, inline, kernel


@inline
def _reciprocal(size: Any) -> Any:
    """Return the normal power of two that brings `size` nearest to [1, 2)."""
    exponent: Any = min(max(np.float64(size).view(np.int64) >> 52, 1), 2045)
    return np.int64((2046 - exponent) << 52 if size > 0 else 0).view(np.float64)


@inline
def _size(value: Any) -> Any:
    return max(abs(value.real), abs(value.imag))


@inline
def _damped(scale: float, squares: float) -> float:
    """Shrink a row's scale, given the sum of its scaled squares."""
    return max(scale * _reciprocal(np.sqrt(squares)), 2.0**-1022) if squares > 16 else scale


@kernel
def arrow_scales(A: Any, sizes: Any, scale: Array) -> None:
    """Scale the rows of ``A = (ab, C, R, E)``."""
    ab, C, R, E = A
    l, u, d, n = count(sizes.l), count(sizes.u), count(sizes.d), ab.shape[1]
    for i in range(n):
        size = 0.0
        for q in range(l + u + 1):
            if 0 <= i - l + q < n:
                size = max(size, _size(ab[l + u - q, uint64(i - l + q)]))
        for j in range(d):
            size = max(size, _size(C[i, j]))
        scale[i] = _reciprocal(size)
    for i in range(d):
        size = squares = 0.0
        for j in range(n + d):
            size = max(size, _size(R[i, j] if j < n else E[i, uint64(j - n)]))
        factor = _reciprocal(size)
        for j in range(n):
            squares += (_size(R[i, j]) * factor) ** 2
        scale[n + i] = _damped(factor, squares)


@kernel
def sparse_scales(data: Array, indptr: Array, scale: Array) -> None:
    """Scale the rows of a CSR matrix."""
    for i in range(len(scale)):
        size = squares = 0.0
        for p in range(indptr[i], indptr[i + 1]):
            size = max(size, _size(data[uint64(p)]))
        factor = _reciprocal(size)
        for p in range(indptr[i], indptr[i + 1]):
            squares += (_size(data[uint64(p)]) * factor) ** 2
        scale[i] = _damped(factor, squares)
