"""Residuals with their row-wise backward errors.

Sums run in double precision whatever the matrix's type. A long row is summed in short runs whose
totals are added with Kahan's compensation: a plain sum would err by more than it must detect.
"""

from typing import Any

import numpy as np
from numpy import uint64

from stretchlib._checks import Array
from stretchlib.solver._kernels.compiling import Size, count, inline, kernel, zeros

_RUN = 32


@kernel
def largest_moduli(x: Array, k: Size, largest: Array) -> None:
    """Find each column's ∞-norm; a NaN makes it infinite."""
    for i in range(len(x)):
        for c in range(count(k)):
            size = abs(x[i, c])
            if not size <= largest[c]:
                largest[c] = size if size < np.inf else np.inf


@inline
def _record(
    i: int, total: Array, norm: float, V: Any, b_scale: Array, k: Size, worst: Array
) -> None:
    """Store row i's residual and clear `total`; track the largest ω and scaled b in `worst`."""
    x_norm, b, r = V[1], V[2], V[3]
    for c in range(count(k)):
        right = b[uint64(i), c] * b_scale[uint64(i)]
        residual = right - total[c]
        r[uint64(i), c], total[c] = residual, 0
        bound = norm * x_norm[c] + abs(right)
        if not abs(residual) <= worst[0, c] * bound:
            worst[0, c] = abs(residual) / bound if abs(residual) < np.inf else np.inf
        if abs(right) > worst[1, c]:
            worst[1, c] = abs(right)


@inline
def _carry(run: Array, total: Array, lost: Array, k: Size) -> None:
    for c in range(count(k)):
        term = run[c] - lost[c]
        new_total = total[c] + term
        lost[c], total[c], run[c] = (new_total - total[c]) - term, new_total, 0


@inline
def _add(total: Array, entry: Any, x: Array, j: Any, k: Size) -> Any:
    for c in range(count(k)):
        total[c] += entry * x[uint64(j), c]
    return abs(entry)


@kernel
def arrow_residual(
    A: Any, scale: Array, sizes: Any, V: Any, b_scale: Array, k: Size, wide: Array, worst: Array
) -> None:
    """Set ``r = b_scale * b - scale * (A @ x)``, where ``V = (x, x_norm, b, r)``."""
    ab, C, R, E = A
    l, u, d, n, x = count(sizes.l), count(sizes.u), count(sizes.d), ab.shape[1], V[0]
    total, run = zeros(wide, sizes.one, k)[0], zeros(wide, sizes.one, k)[0]
    lost = zeros(wide, sizes.one, k)[0]
    for i in range(n):
        norm, factor = 0.0, scale[i]
        for q in range(l + u + 1):
            if 0 <= i - l + q < n:
                norm += _add(total, ab[l + u - q, uint64(i - l + q)] * factor, x, i - l + q, k)
        for j in range(d):
            norm += _add(total, C[i, j] * factor, x, n + j, k)
        _record(i, total, norm, V, b_scale, k, worst)
    for i in range(d):
        norm, factor = 0.0, scale[n + i]
        for start in range(0, n, _RUN):
            for j in range(start, min(start + _RUN, n)):
                norm += _add(run, R[i, uint64(j)] * factor, x, j, k)
            _carry(run, total, lost, k)
        for j in range(d):
            norm += _add(total, E[i, j] * factor, x, n + j, k)
        for c in range(count(k)):
            lost[c] = 0
        _record(n + i, total, norm, V, b_scale, k, worst)


@kernel
def sparse_residual(
    A: Any, scale: Array, one: Size, V: Any, b_scale: Array, k: Size, wide: Array, worst: Array
) -> None:
    """Do the same for a CSR matrix ``A = (data, indices, indptr)``."""
    data, indices, indptr = A
    total, run, lost = zeros(wide, one, k)[0], zeros(wide, one, k)[0], zeros(wide, one, k)[0]
    for i in range(len(scale)):
        norm, factor = 0.0, scale[i]
        for start in range(indptr[i], indptr[i + 1], _RUN):
            for p in range(start, min(start + _RUN, indptr[i + 1])):
                norm += _add(run, data[uint64(p)] * factor, V[0], indices[uint64(p)], k)
            _carry(run, total, lost, k)
        for c in range(count(k)):
            lost[c] = 0
        _record(i, total, norm, V, b_scale, k, worst)
