"""Textbook elimination, with a free or a restricted choice of pivot rows."""

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from stretchlib._checks import Array, MatrixLike, as_count, as_dense, as_vectors


class DenseLU:
    """Gaussian elimination with row pivoting on a dense copy of a small matrix.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix.
    reach : int, optional
        Seek the pivot of column k in rows k to ``k + reach`` only. This saves fill and
        forfeits stability. By default all remaining rows compete.
    steps : int, optional
        Stop after this many pivots, to look at the work in progress.

    Attributes
    ----------
    lu : ndarray, shape (n, n)
        The multipliers below the diagonal, and U on and above it.
    rows : ndarray of int, shape (n,)
        The row order: ``A[rows] == L @ U``.
    nnz : int
        The number of nonzeros in `lu`.

    Raises
    ------
    numpy.linalg.LinAlgError
        If all the candidates for a pivot are zero.

    Examples
    --------
    >>> from stretchlib import gallery, rivals
    >>> A = gallery.report_matrix(5.0, n=10)
    >>> rivals.DenseLU(A, reach=1).nnz
    49
    """

    def __init__(
        self, A: MatrixLike, *, reach: int | None = None, steps: int | None = None
    ) -> None:
        lu = as_dense(A, "A")
        n = len(lu)
        reach = n if reach is None else as_count(reach, "reach")
        self._steps = n if steps is None else min(as_count(steps, "steps"), n)
        rows = np.arange(n)
        for k in range(self._steps):
            p = k + int(abs(lu[k : k + reach + 1, k]).argmax())
            if lu[p, k] == 0:
                raise np.linalg.LinAlgError(f"no nonzero pivot within reach in column {k}")
            if p != k:
                lu[[k, p]], rows[[k, p]] = lu[[p, k]], rows[[p, k]]
            lu[k + 1 :, k] /= lu[k, k]
            lu[k + 1 :, k + 1 :] -= lu[k + 1 :, k, None] * lu[k, k + 1 :]
        self.lu: Array = lu
        self.rows: Array = rows
        self.nnz = int(np.count_nonzero(lu))

    def solve(self, y: ArrayLike) -> Array:
        """Solve by substitution, with no check and no refinement.

        Parameters
        ----------
        y : array_like, shape (n,) or (n, k)
            Right sides.

        Returns
        -------
        ndarray, shaped as `y`

        Examples
        --------
        >>> from stretchlib import rivals
        >>> rivals.DenseLU([[0, 2], [4, 0]]).solve([2, 8])
        array([2., 1.])
        """
        n = len(self.lu)
        if self._steps < n:
            raise ValueError(f"the elimination stopped after {self._steps} of {n} steps")
        y = as_vectors(y, n, "y")[self.rows]
        return scipy.linalg.lu_solve((self.lu, np.arange(n)), y, check_finite=False)
