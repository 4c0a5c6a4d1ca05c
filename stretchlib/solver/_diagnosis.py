"""Tell a singular matrix from a badly scaled one, and say where the fault lies."""

import math

import numpy as np
from numpy.linalg import LinAlgError
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import LinearOperator, onenormest

from stretchlib._checks import Array, Sparse
from stretchlib.solver._equations import Equations
from stretchlib.solver._factors import Factors


def probe(equations: Equations) -> Array:
    """Return a fixed right side with no structure, and of the size of each row."""
    values = np.random.default_rng(0).uniform(-0.5, 0.5, equations.n)
    # A long row's reciprocal scale can exceed its entries, and so the range of their type.
    sizes = np.minimum(1 / equations.scale, np.finfo(equations.dtype).max)
    return (values * sizes).astype(equations.dtype)[:, None]


def inverse_norm(factors: Factors, dtype: np.dtype, left: Array, right: Array, p: float) -> float:
    """Estimate the 1-norm or ∞-norm of ``diag(left) @ inv(M) @ diag(right)``, from below."""
    n, sizes = len(left), (float(left.max()), float(right.max()))
    if np.inf in sizes:
        return np.inf
    left, right = (left / sizes[0])[:, None], right / sizes[1]

    def forward(v: Array) -> Array:
        return finite(left * factors.solve(v.reshape(n, 1).astype(dtype), right))

    def adjoint(v: Array) -> Array:
        v = (left * v.reshape(n, 1).conj()).astype(dtype)
        return finite(factors.solve(v, right, transposed=True).conj())

    def finite(v: Array) -> Array:
        if not np.isfinite(v).all():
            raise OverflowError
        # The estimator takes v / |v|, which overflows for subnormal complex numbers.
        return np.where(abs(v) < np.finfo(dtype).tiny, 0, v)

    maps = (forward, adjoint) if p == 1 else (adjoint, forward)
    inverse = LinearOperator((n, n), *maps, matmat=maps[0], rmatmat=maps[1], dtype=dtype)
    # With t = 1 the estimator draws no random numbers. LAPACK's extra vector guards its blind spot.
    alternating = np.linspace(1, 2, n) * (-1) ** np.arange(n)
    try:
        estimate = onenormest(inverse, t=1)
        extra = abs(maps[0](alternating)).sum() / abs(alternating).sum()
    except OverflowError:
        return np.inf
    return float(max(estimate, extra)) * sizes[0] * sizes[1]


def scaled_condition(factors: Factors, equations: Equations) -> float:
    """Estimate Skeel's ‖ |A⁻¹| |A| ‖∞, the least ∞-norm condition number over row scalings."""
    norms = abs(equations.scaled()).sum(axis=1).astype(float)
    return inverse_norm(factors, equations.dtype, np.ones(equations.n), norms, np.inf)


def column_scalings(equations: Equations) -> list[Array]:
    """Return powers of two that equilibrate the columns, before the rows and after them."""
    sizes = abs(equations.csr).astype(float)
    scalings: list[Array] = []
    for rows_first in False, True:
        if rows_first:
            sizes.data /= np.repeat(sizes.max(axis=1).toarray(), np.diff(sizes.indptr))
        exponents = np.frexp(np.minimum(sizes.max(axis=0).toarray(), 1e308))[1]
        scaling = np.ldexp(1.0, -np.clip(exponents, -1022, 1022))
        if np.ptp(exponents) > 4 and not any(np.array_equal(scaling, s) for s in scalings):
            scalings.append(scaling)
    return scalings


def require_no_zero_row(equations: Equations) -> None:
    """Name the first row with no nonzero."""
    if equations.zero_rows.size:
        raise LinAlgError(f"A is singular: row {equations.zero_rows[0]} is zero")


def require_structural_rank(A: Sparse) -> None:
    """Refuse a pattern that is singular whatever its values, which SuperLU mishandles."""
    if A.diagonal().all():
        return
    empty = np.flatnonzero(np.bincount(A.indices, minlength=A.shape[0]) == 0)
    if empty.size:
        raise LinAlgError(f"A is singular: column {empty[0]} is zero")
    pattern = A != 0
    if A.nnz < 2**31:
        pattern.indices, pattern.indptr = A.indices.astype(np.intc), A.indptr.astype(np.intc)
    column_of_row = maximum_bipartite_matching(pattern, perm_type="column")
    if (column_of_row < 0).any():
        row = np.flatnonzero(column_of_row < 0)[0]
        column = np.setdiff1d(np.arange(A.shape[0]), column_of_row)[0]
        raise LinAlgError(
            "A is singular whatever the values of its nonzeros: no choice of pivots is left for "
            f"row {row} and column {column}"
        )


def require_no_exact_dependence(factors: Factors, equations: Equations) -> None:
    """Name rows or columns that cancel exactly, where rounding hid the zero pivot.

    Inverse iteration gives a null vector; it is a proof if it rounds to integers that still work.
    """
    A, start = equations.csr, np.random.default_rng(0).uniform(1, 2, (equations.n, 1))
    for transposed, lines in (False, "columns"), (True, "rows"):
        weights = equations.scale / equations.scale.max() if transposed else None
        v = factors.solve(start.astype(A.dtype), weights, transposed=transposed)[:, 0]
        if not np.isfinite(v).all() or not v.any():
            continue
        v = v / v[abs(v).argmax()]
        for multiple in 1, 12, 840:
            integers = np.round(v * multiple)
            if _annihilates(A.T.tocsr() if transposed else A, integers):
                raise LinAlgError(
                    f"A is singular: {lines} {_listed(np.flatnonzero(integers))} are linearly "
                    "dependent"
                )


def _annihilates(A: Sparse, integers: Array) -> bool:
    """Tell whether ``A @ integers`` is zero in exact arithmetic."""
    rough = abs(A @ integers) <= 64 * np.finfo(A.dtype).eps * (abs(A) @ abs(integers))
    if not rough.all():
        return False
    # Each entry is two halves whose products with small integers are exact, and fsum is too.
    parts = A.data.real.astype(float), A.data.imag.astype(float)
    re, im = ((_high_half(part), part - _high_half(part)) for part in parts)
    v = integers[A.indices]
    for terms in (
        [*(h * v.real for h in re), *(-h * v.imag for h in im)],
        [*(h * v.imag for h in re), *(h * v.real for h in im)],
    ):
        table = np.column_stack(terms)
        if not np.isfinite(abs(table).sum()):
            return False
        if table.any() and any(math.fsum(row.flat) for row in np.split(table, A.indptr[1:-1])):
            return False
    return True


def _high_half(values: Array) -> Array:
    return (values.view(np.int64) & -(2**27)).view(float)


def _listed(indices: Array) -> str:
    shown = ", ".join(map(str, indices[:6]))
    return shown if len(indices) <= 6 else f"{shown}, ... ({len(indices)} in all)"
