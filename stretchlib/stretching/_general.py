"""Theorem 1 and Definition 1: stretchings from given matrices."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from stretchlib._checks import Array, MatrixLike, Sparse, as_sparse
from stretchlib.stretching._glue import has_full_column_rank
from stretchlib.stretching._side import Side, product_equals, selection
from stretchlib.stretching._stretching import Stretching, continued, current_matrix


def vector_maps(
    A: MatrixLike,
    stretched: MatrixLike,
    *,
    Y: MatrixLike = None,
    X: MatrixLike = None,
    inverse: MatrixLike = None,
) -> tuple[Array, Array]:
    """Return Theorem 1's matrices, with ``inv(A) == squeeze @ inv(stretched) @ stretch``.

    The two matrices need not be related, so the maps are dense: this is for small examples.

    Parameters
    ----------
    A : sparse or array_like, shape (n, n)
        A nonsingular matrix.
    stretched : sparse or array_like, shape (N, N)
        Any nonsingular matrix with N ≥ n.
    Y : array_like, shape (n, N), optional
        The parameter, of full rank. Give it or `X`.
    X : array_like, shape (N, n), optional
        The other parameter, of full rank.
    inverse : array_like, optional
        A right inverse of `Y` or a left inverse of `X`. One is found if it is omitted.

    Returns
    -------
    squeeze : ndarray, shape (n, N)
        The matrix ⁻X.
    stretch : ndarray, shape (N, n)
        The matrix Y⁻.

    Examples
    --------
    >>> import numpy as np
    >>> from stretchlib.stretching import vector_maps
    >>> squeeze, stretch = vector_maps([[4]], np.eye(2), Y=[[1, 1]], inverse=[[1], [0]])
    >>> squeeze @ stretch
    array([[0.25]])
    """
    if (Y is None) == (X is None):
        raise ValueError("give exactly one of Y and X")
    A, stretched = as_sparse(A, "A"), as_sparse(stretched, "stretched")
    for name, matrix in ("A", A), ("stretched", stretched):
        if not has_full_column_rank(matrix):
            raise np.linalg.LinAlgError(f"{name} is singular; Theorem 1 needs its inverse")
    flip = Y is None
    n, N = A.shape[0], stretched.shape[0]
    name = "X" if flip else "Y"
    Y = _oriented(X if flip else Y, name, (n, N), flip)
    spread = _right_inverse(Y, name)
    if inverse is not None:
        side = Side.in_pieces(Y, spread)
        spread = side.chosen_spread(inverse, "inverse", transposed=flip)
    if flip:
        return spread.T.toarray(), np.linalg.solve(A.T.toarray(), (Y @ stretched.T).toarray()).T
    return np.linalg.solve(A.toarray(), (Y @ stretched).toarray()), spread.toarray()


def row_stretching(
    A: MatrixLike, B: MatrixLike, G: MatrixLike, Y: MatrixLike, P: MatrixLike = None
) -> Stretching:
    """Build the row stretching ``[B G] Pᵗ`` after checking each condition of Definition 1.

    Parameters
    ----------
    A : sparse, array_like or Stretching, shape (n, n)
        The matrix, or a `Stretching` to stretch again.
    B : sparse or array_like, shape (N, n)
        Satisfies ``Y @ B == A``.
    G : sparse or array_like, shape (N, N - n)
        The glue, of full rank, with ``Y @ G == 0``.
    Y : sparse or array_like, shape (n, N)
        Of full rank.
    P : sparse or array_like, shape (N, N), optional
        A permutation matrix; the identity by default.

    Returns
    -------
    Stretching

    Examples
    --------
    >>> from stretchlib.stretching import row_stretching
    >>> row_stretching([[7]], B=[[1], [3]], G=[[2], [-1]], Y=[[1, 2]]).matrix.toarray()
    array([[ 1.,  2.],
           [ 3., -1.]])
    """
    return continued(A, _checked(current_matrix(A), B, G, Y, P, flip=False))


def column_stretching(
    A: MatrixLike, B: MatrixLike, G: MatrixLike, X: MatrixLike, P: MatrixLike = None
) -> Stretching:
    """Build the column stretching ``Pᵗ [B; G]`` after checking each condition of Definition 1.

    Parameters
    ----------
    A : sparse, array_like or Stretching, shape (n, n)
        The matrix, or a `Stretching` to stretch again.
    B : sparse or array_like, shape (n, N)
        Satisfies ``B @ X == A``.
    G : sparse or array_like, shape (N - n, N)
        The glue, of full rank, with ``G @ X == 0``.
    X : sparse or array_like, shape (N, n)
        Of full rank.
    P : sparse or array_like, shape (N, N), optional
        A permutation matrix; the identity by default.

    Returns
    -------
    Stretching

    Examples
    --------
    >>> from stretchlib.stretching import column_stretching
    >>> column_stretching([[7]], B=[[1, 3]], G=[[2, -1]], X=[[1], [2]]).stretch([5])
    array([5., 0.])
    """
    step = _checked(current_matrix(A).T.tocsr(), B, G, X, P, flip=True)
    return continued(A, step._transposed())


def _checked(A: Sparse, B: Any, G: Any, Y: Any, P: Any, *, flip: bool) -> Stretching:
    """Build a row stretching; with `flip`, from the transposes of a column stretching's parts."""
    name = "X" if flip else "Y"
    n, N = A.shape[0], as_sparse(B, "B", square=False).shape[flip]
    if n > N:
        raise ValueError(f"B must be at least as large as A, of order {n}")
    B = _oriented(B, "B", (N, n), flip)
    G = _oriented(G, "G", (N, N - n), flip)
    Y = _oriented(Y, name, (n, N), flip)
    order = np.arange(N) if P is None else _permutation(_oriented(P, "P", (N, N), flip))
    spread = _right_inverse(Y, name)
    if not has_full_column_rank(G):
        raise ValueError("G must have full rank, but this glue is singular")
    eps = max(float(np.finfo(part.dtype).eps) for part in (A, B, G, Y))
    if not product_equals(Y, B, A, eps=eps):
        raise ValueError(f"{'B @ X' if flip else 'Y @ B'} must equal A")
    if not product_equals(Y, G, sp.csr_array((n, N - n)), eps=eps):
        raise ValueError(f"{'G @ X' if flip else 'Y @ G'} must be zero")
    matrix = sp.hstack([B, G], format="csr") @ selection(order, N)
    matrix = matrix.astype(np.result_type(A.dtype, matrix.dtype, Y.dtype))
    return Stretching(A, matrix, "row", Side.in_pieces(Y, spread), Side.with_glue(order, n))


def _oriented(value: Any, name: str, shape: tuple[int, int], flip: bool) -> Sparse:
    matrix = as_sparse(value, name, square=False)
    wanted = shape[::-1] if flip else shape
    if matrix.shape != wanted:
        raise ValueError(f"{name} must have shape {wanted}, not {matrix.shape}")
    return matrix.T.tocsr() if flip else matrix


def _permutation(P: Sparse) -> Array:
    """Return the row of the 1 in each column."""
    P = P.tocsc()
    ones = (np.diff(P.indptr) == 1).all() and (P.data == 1).all()
    if not ones or np.unique(P.indices).size != P.shape[0]:
        raise ValueError("P must be a permutation matrix")
    return P.indices


def _right_inverse(Y: Sparse, name: str) -> Sparse:
    """Return a scatter if each row of Y has a column to itself, else the pseudoinverse."""
    n, N = Y.shape
    entries = Y.tocoo()
    alone = np.flatnonzero(np.bincount(entries.col, minlength=N)[entries.col] == 1)
    alone = alone[np.argsort(abs(entries.data[alone]))[::-1]]
    rows, largest = np.unique(entries.row[alone], return_index=True)
    if len(rows) == n:
        chosen = alone[largest]
        return sp.csr_array((1 / entries.data[chosen], (entries.col[chosen], rows)), shape=(N, n))
    if not has_full_column_rank(Y.T):
        raise ValueError(f"{name} must have full rank")
    # The augmented system keeps the condition number of Y, which Y Yᴴ would square.
    weight = abs(Y).max() * np.sqrt(np.finfo(Y.dtype).eps)
    system = sp.block_array([[weight * sp.eye_array(N), Y.conj().T], [Y, None]], format="csc")
    return sp.csr_array(spsolve(system, sp.eye_array(N + n, n, k=-N, format="csc")))[:N]
