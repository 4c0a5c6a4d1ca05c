"""Linear algebra over the rationals, for checks with no rounding."""

from fractions import Fraction

import numpy as np

from stretchlib._checks import Array, MatrixLike


def exact(A: MatrixLike) -> Array:
    """Convert a real array to fractions, without rounding.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like
        Integers, floats or fractions.

    Returns
    -------
    ndarray of fractions.Fraction
        NumPy's ``@``, ``+``, ``abs`` and ``==`` work on it exactly.

    Examples
    --------
    >>> from stretchlib.theory import exact
    >>> exact([0.5, 3]) / 3
    array([Fraction(1, 6), Fraction(1, 1)], dtype=object)
    """
    dense = np.asarray(A.toarray() if hasattr(A, "toarray") else A, dtype=object)
    # Fraction would keep a NumPy integer, which can overflow.
    entries = [Fraction(v.item() if isinstance(v, np.generic) else v) for v in dense.flat]
    return np.array(entries, dtype=object).reshape(dense.shape)


def exact_det(A: MatrixLike) -> Fraction:
    """Return the determinant of a small real matrix as a fraction.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix.

    Returns
    -------
    fractions.Fraction

    Examples
    --------
    >>> from stretchlib.theory import exact_det
    >>> exact_det([[0, 0.5], [3, 1]])
    Fraction(-3, 2)
    """
    return _gauss_jordan(_square(A))


def exact_inverse(A: MatrixLike) -> Array:
    """Return the inverse of a small real matrix in fractions.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix.

    Returns
    -------
    ndarray of fractions.Fraction, shape (n, n)

    Raises
    ------
    numpy.linalg.LinAlgError
        If `A` is singular.

    Examples
    --------
    >>> from stretchlib.theory import exact_inverse
    >>> exact_inverse([[3]])
    array([[Fraction(1, 3)]], dtype=object)
    """
    A = _square(A)
    augmented = np.hstack([A, exact(np.eye(len(A)))])
    if _gauss_jordan(augmented) == 0:
        raise np.linalg.LinAlgError("A is singular")
    return augmented[:, len(A) :]


def _square(A: MatrixLike) -> Array:
    A = exact(A)
    if A.ndim != 2 or A.shape[0] != A.shape[1]:
        raise ValueError(f"A must be a square matrix, but its shape is {A.shape}")
    return A


def _gauss_jordan(M: Array) -> Fraction:
    """Reduce the leading square of M to the identity in place, and return its determinant."""
    det = Fraction(1)
    for k in range(len(M)):
        candidates = k + np.flatnonzero(M[k:, k])
        if not candidates.size:
            return Fraction(0)
        if (p := candidates[0]) != k:
            M[[k, p]] = M[[p, k]]
            det = -det
        det *= M[k, k]
        M[k] /= M[k, k]
        rows, columns = np.flatnonzero(M[:, k]), np.flatnonzero(M[k])
        rows = rows[rows != k]
        M[np.ix_(rows, columns)] -= np.outer(M[rows, k], M[k, columns])
    return det
