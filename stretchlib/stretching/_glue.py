"""The matrices D_j of Definition 2, and Theorem 5's choice of them."""

from typing import Any, Literal

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from stretchlib._checks import MatrixLike, Sparse, as_numbers, as_sparse, require_finite


def optimal_glue(A: MatrixLike, kind: Literal["row", "column"], norm: float = 1) -> float:
    """Return the size σ of glue that minimises Theorem 5's bound on the condition number.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix before any stretching.
    kind : {"row", "column"}
        What is to be stretched.
    norm : {1, numpy.inf}, optional
        The norm of the condition number.

    Returns
    -------
    float
        Half of ‖A‖ for rows in the 1-norm and columns in the ∞-norm, otherwise ‖A‖.
        It is 1 for a zero matrix, and the largest finite number if ‖A‖ overflows.

    Examples
    --------
    >>> from stretchlib.stretching import optimal_glue
    >>> optimal_glue([[2, 0], [1, 1]], "row"), optimal_glue([[2, 0], [1, 1]], "column")
    (1.5, 3.0)
    """
    if kind not in ("row", "column"):
        raise ValueError(f'kind must be "row" or "column", not {kind!r}')
    require_norm(norm)
    magnitudes = abs(as_sparse(A, "A"))
    with np.errstate(over="ignore"):
        size = float(magnitudes.sum(axis=0 if norm == 1 else 1).max(initial=0))
    sigma = size / 2 if (kind == "row") == (norm == 1) else size
    limits = np.finfo(magnitudes.dtype)
    return min(max(sigma, float(limits.smallest_subnormal)), float(limits.max)) if size else 1.0


def require_norm(norm: float) -> None:
    """Refuse the norms that Theorem 5 does not cover."""
    if norm not in (1, np.inf):
        raise ValueError(f"norm must be 1 or numpy.inf, not {norm!r}")


def glue_diagonal(glue: Any, count: int, order: int, dtype: np.dtype) -> Sparse:
    """Return diag(D_1, ..., D_count) from one number or from the matrices themselves."""
    if isinstance(glue, str) or not (np.iterable(glue) or sp.issparse(glue)):
        sigma = as_numbers(glue, "glue")
        # A Python number adapts to the matrix's precision, as it does in NumPy.
        typed = sigma if isinstance(glue, np.generic | np.ndarray) else sigma.item()
        with np.errstate(over="ignore"):
            sigma = sigma.astype(np.result_type(dtype, typed))
        if sigma == 0 or not np.isfinite(sigma):
            raise ValueError(
                f"glue must be finite and nonzero in {sigma.dtype}, or it is singular; got {glue}"
            )
        return sp.eye_array(count * order, dtype=sigma.dtype, format="csr") * sigma
    if sp.issparse(glue) or len(glue) != count:
        raise ValueError(f"glue must be a number or {count} matrices, one between each two blocks")
    blocks = [_nonsingular_block(D, order, f"glue[{j}]") for j, D in enumerate(glue)]
    return sp.block_diag(blocks, format="csr") if blocks else sp.csr_array((0, 0), dtype=dtype)


def _nonsingular_block(D: Any, order: int, name: str) -> Sparse:
    if not sp.issparse(D):
        D = np.atleast_2d(as_numbers(D, name))
        require_finite(D, name)
    if D.shape != (order, order):
        raise ValueError(f"{name} must have shape ({order}, {order}), not {D.shape}")
    D = as_sparse(D, name)
    if not has_full_column_rank(D):
        raise ValueError(f"{name} is singular; Definition 2 needs nonsingular glue")
    return D


def has_full_column_rank(M: Sparse) -> bool:
    """Tell whether the columns are independent, whatever their scales.

    Chains and trees of glue are peeled off leaf by leaf, in linear time. What remains gets an
    SVD for each connected part.
    """
    M = _without_leaves(sp.csr_array(M))
    if M.shape[1] == 0:
        return True
    pattern = M != 0
    parts, labels = connected_components(sp.block_array([[None, pattern], [pattern.T, None]]))
    rows, columns = (
        np.split(np.argsort(side, kind="stable"), np.bincount(side, minlength=parts).cumsum()[:-1])
        for side in np.split(labels, [M.shape[0]])
    )
    for down, across in zip(rows, columns, strict=True):
        if len(down) < len(across):
            return False
        if len(across):
            part = M[down][:, across].toarray()
            part /= abs(part).max(axis=0)
            part /= abs(part).max(axis=1, keepdims=True)
            if np.linalg.matrix_rank(part) < len(across):
                return False
    return True


def _without_leaves(M: Sparse) -> Sparse:
    """Drop each column that is alone in some row: it is independent of all the others."""
    by_columns = M.tocsc()
    counts = np.diff(M.indptr)
    kept = np.ones(M.shape[1], bool)
    leaves = np.flatnonzero(counts == 1).tolist()
    while leaves:
        row = leaves.pop()
        for column in M.indices[M.indptr[row] : M.indptr[row + 1]]:
            if kept[column]:
                kept[column] = False
                rows = by_columns.indices[by_columns.indptr[column] : by_columns.indptr[column + 1]]
                counts[rows] -= 1
                leaves += rows[counts[rows] == 1].tolist()
    return M[counts > 0][:, kept]
