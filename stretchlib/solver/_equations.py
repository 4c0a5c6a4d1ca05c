"""The caller's matrix, as the judge of every computed solution."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, Sparse, as_numbers, as_sparse, as_vectors
from stretchlib.arrow._matrix import ArrowMatrix, adopted
from stretchlib.solver._sizes import column_count

_TILE_ENTRIES = 256


class Residual(NamedTuple):
    """What one product with A tells of x, column by column."""

    r: Array  # scale * (b - A x), divided by 2**shift; empty unless it was to be kept
    shift: Array
    omega: Array
    amplification: Array  # ‖x‖ / ‖scale * b‖, a lower bound on the scaled condition number


class Equations:
    """An arrow or CSR matrix A that nobody else can change, and a scale for each of its rows."""

    def __init__(self, matrix: ArrowMatrix | Sparse) -> None:
        from stretchlib.solver._kernels import scaling

        self.matrix, self.n, self.dtype = matrix, matrix.shape[0], matrix.dtype
        self.scale = np.empty(self.n)
        if isinstance(matrix, ArrowMatrix):
            scaling.arrow_scales(blocks_of(matrix), matrix.u, self.scale)
        else:
            scaling.sparse_scales(matrix.data, matrix.indptr, self.scale)
        self.zero_rows = np.arange(0)
        if self.scale.min(initial=1) == 0:
            self.zero_rows = np.flatnonzero(self.scale == 0)
            self.scale[self.zero_rows] = 1

    @cached_property
    def csr(self) -> Sparse:
        """A in CSR form."""
        return self.matrix.tocsr()

    def scaled(self) -> Sparse:
        """Return ``diag(scale) @ A``, the matrix that gets factored."""
        return rows_scaled(self.csr, self.scale)

    @cached_property
    def transposed(self) -> "Equations":
        """The equations of Aᵗ."""
        A = self.matrix
        if not isinstance(A, ArrowMatrix):
            return Equations(A.T.tocsr())
        ab = np.stack([np.roll(A.ab[A.u + k], k) for k in range(A.l, -A.u - 1, -1)])
        return Equations(adopted(A.u, A.l, ab, A.R.T.copy(), A.C.T.copy(), A.E.T.copy()))

    def residual(self, x: Array, b: Array, *, keep: bool = False) -> Residual:
        """Judge x as the caller would."""
        return self.own_residual(x, b, keep=keep)

    def own_residual(self, x: Array, b: Array, *, keep: bool = False) -> Residual:
        """Judge x, of shape (n, k). A column that is not finite counts as zero, with ω = ∞."""
        from stretchlib.solver._kernels import residuals

        k = b.shape[1]
        x_norm, shift, b_scale = np.zeros(k), np.zeros(k, int), self.scale
        residuals.largest_moduli(x, column_count(k), x_norm)
        lost = x_norm == np.inf
        safe = float(np.finfo(self.dtype).max) ** 0.25
        if not ((1 / safe < x_norm) & (x_norm < safe)).all():
            # Bring x and b near 1, so that the residual neither overflows nor underflows.
            lost = ~np.isfinite(x).all(axis=0)
            x = np.where(lost, 0, x)
            powers = np.frexp(self.scale)[1][:, None] - 1
            shift = np.maximum(_largest_exponent(x, 0), _largest_exponent(b, powers))
            x, b, b_scale = ldexp(x, -shift), ldexp(b, powers - shift), np.ones(self.n)
            x_norm = abs(x).max(axis=0).astype(float)
        r, worst = np.empty_like(x if keep else x[:0]), np.zeros((2, k))
        A, wide = self.matrix, np.promote_types(self.dtype, float)
        vectors = x, x_norm, read_only(b), b_scale, r
        common = self.scale, vectors, column_count(k), np.zeros((3, k), wide), worst
        if isinstance(A, ArrowMatrix):
            rows = max(_TILE_ENTRIES // k, 16)
            tile = np.zeros((rows, k), wide), np.zeros(rows)
            residuals.arrow_residual(blocks_of(A), *common, A.u, *tile)
        else:
            residuals.sparse_residual((A.data, A.indices, A.indptr), *common)
        amplification = x_norm / np.maximum(worst[1], 1e-200)
        worst[0, worst[1] == np.inf] = 1  # b overflowed in the scaling, so A x is nothing beside it
        worst[0, lost] = amplification[lost] = np.inf
        return Residual(r, shift, worst[0], amplification)


class Rescaled(Equations):
    """The equations of ``A @ diag(columns)``, whose solutions must satisfy A's own too."""

    def __init__(self, plain: Equations, columns: Array) -> None:
        super().__init__(with_data(plain.csr, plain.csr.data * columns[plain.csr.indices]))
        self.plain, self.columns = plain, columns

    def unscaled(self, x: Array) -> Array:
        """Multiply vectors by the scales of the columns."""
        return (x * self.columns[:, None]).astype(self.dtype)

    def residual(self, x: Array, b: Array, *, keep: bool = False) -> Residual:
        """Judge x by the worse of the two backward errors."""
        own = self.own_residual(x, b, keep=keep)
        return own._replace(
            omega=np.maximum(own.omega, self.plain.residual(self.unscaled(x), b).omega)
        )


def backward_error(A: MatrixLike, x: ArrayLike, b: ArrayLike) -> float:
    """Return the row-wise backward error ω of x as a solution of ``A @ x == b``.

    It is ``max(abs(b - A @ x)[i] / (norm(A[i], 1) * norm(x, inf) + abs(b[i])))``: the smallest
    relative change of each equation that makes x exact.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix.
    x, b : array_like, shape (n,) or (n, k)
        Solutions and right sides.

    Returns
    -------
    float
        The largest ω over the columns; infinity if `x` is not finite.

    Examples
    --------
    >>> from stretchlib.solver import backward_error
    >>> backward_error([[1, 0], [0, 1]], [1, 0.5], [1, 1])
    0.25
    """
    matrix = as_matrix(A)
    x, b = as_numbers(x, "x"), as_vectors(b, matrix.shape[0], "b")
    if x.shape != b.shape:
        raise ValueError(f"x must have the shape of b, {b.shape}, not {x.shape}")
    if b.size == 0:
        return 0.0
    dtype = np.result_type(matrix.dtype, x, b)
    x, b = (np.array(v.reshape(len(v), -1), dtype, order="C") for v in (x, b))
    with np.errstate(all="ignore"):
        return float(Equations(converted(matrix, dtype)).residual(x, b).omega.max())


def as_matrix(A: MatrixLike) -> ArrowMatrix | Sparse:
    """Return a private CSR array, or an arrow matrix with no diagonal outside its band."""
    if not isinstance(A, ArrowMatrix):
        return as_sparse(A, "A")
    l, u = (min(bandwidth, max(A.n - 1, 0)) for bandwidth in (A.l, A.u))
    return adopted(l, u, A.ab[A.u - u : A.u + l + 1], A.C, A.R, A.E)


def converted(A: ArrowMatrix | Sparse, dtype: np.dtype) -> ArrowMatrix | Sparse:
    """Return A with entries of another type."""
    if isinstance(A, ArrowMatrix):
        return adopted(A.l, A.u, *(block.astype(dtype, copy=False) for block in blocks_of(A)))
    return A.astype(dtype, copy=False)


def blocks_of(A: ArrowMatrix) -> tuple[Array, Array, Array, Array]:
    """Return A as the kernels take it."""
    return A.ab, A.C, A.R, A.E


def with_data(A: Sparse, data: Array) -> Sparse:
    """Return a CSR array with the pattern and type of A, and other entries."""
    return sp.csr_array((data.astype(A.dtype, copy=False), A.indices, A.indptr), shape=A.shape)


def rows_scaled(A: Sparse, scale: Array) -> Sparse:
    """Return ``diag(scale) @ A`` for a CSR array, in the type of A."""
    return with_data(A, A.data * np.repeat(scale, np.diff(A.indptr)))


def read_only(b: Array) -> Array:
    """Return a read-only, C-ordered b, so that one compiled kernel serves every caller."""
    view = np.require(b, requirements=["C", "A"]).view()
    view.flags.writeable = False
    return view


def ldexp(x: Array, exponents: Any) -> Array:
    """Return ``x * 2**exponents``, for complex x too."""
    result = np.empty(x.shape, x.dtype)
    result.real = np.ldexp(x.real, exponents)
    if np.iscomplexobj(x):
        result.imag = np.ldexp(x.imag, exponents)
    return result


def _largest_exponent(x: Array, offsets: Any) -> Array:
    sizes = np.maximum(abs(x.real), abs(x.imag))
    return np.max(np.frexp(sizes)[1] + offsets, axis=0, where=sizes > 0, initial=-4096)
