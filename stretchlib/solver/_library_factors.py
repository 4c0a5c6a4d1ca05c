"""Factors that SciPy computes: SuperLU's, and a dense QR as the last resort."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import spilu, splu

from stretchlib._checks import Array, Sparse
from stretchlib.solver._factors import Breakdown, Factors, permutation_sign


class SuperLUFactors(Factors):
    """Sparse LU with partial pivoting, in COLAMD's column order."""

    def __init__(self, M: Sparse) -> None:
        try:
            # Relaxed supernodes would pad the factors with zeros, often by half, and the default
            # panels of 20 columns are slower on a grid.
            self._lu = splu(_for_superlu(M), relax=1, panel_size=8)
        except RuntimeError as error:
            if "singular" in str(error) or "failed to factorize" in str(error):
                raise Breakdown from None
            if "malloc" in str(error).lower():
                raise MemoryError(f"SuperLU's factors do not fit in memory: {error}") from None
            raise
        self.nnz = self._lu.nnz - M.shape[0]  # its count includes the unit diagonal of L

    def _solve(self, b: Array, transposed: bool) -> Array:
        return self._lu.solve(b, "T" if transposed else "N")

    def diagonal(self) -> tuple[int, Array]:
        """Return the diagonal of U, and the sign of the two permutations."""
        sign = permutation_sign(self._lu.perm_r) * permutation_sign(self._lu.perm_c)
        return sign, self._lu.U.diagonal()


def elimination_positions(core: Sparse) -> Array:
    """Return the step at which SuperLU would eliminate each column of a square matrix.

    SciPy exposes COLAMD only through a factorization, so this asks for an incomplete one of a
    dominant matrix with the same pattern, dropping everything: the cost is that of the ordering.
    """
    n = core.shape[0]
    dominant = (core != 0).astype(float) + n * sp.eye_array(n)
    cheap = {"drop_tol": 1e9, "fill_factor": 1, "relax": 1, "panel_size": 1}
    return spilu(_for_superlu(dominant), permc_spec="COLAMD", **cheap).perm_c


def first_dense_pivot(A: Sparse, rows: Array) -> int:
    """Return the first step at which plain SuperLU would pivot on one of `rows`.

    Shrunk, the rows stay out of the way and cause no fill; their multipliers then show where
    they would have won at full size.
    """
    damping = np.ones(A.shape[0], A.dtype)
    damping[rows] = small = np.finfo(A.dtype).eps
    try:
        lu = splu(_for_superlu(sp.diags_array(damping) @ A), relax=1)
    except RuntimeError:
        return 0
    multipliers = sp.csr_array(lu.L)[lu.perm_r[rows]]
    return int(multipliers.indices[abs(multipliers.data) > small].min())


def _for_superlu(M: Sparse) -> Sparse:
    M = M.tocsc()
    if max(M.nnz, M.shape[0]) >= 2**31:
        raise MemoryError(f"A has {M.nnz} nonzeros, more than SuperLU's 32-bit indices can count")
    M.indices, M.indptr = M.indices.astype(np.intc), M.indptr.astype(np.intc)
    return M


class QRFactors(Factors):
    """Householder QR of a dense copy: slow, but free of growth."""

    def __init__(self, M: Sparse) -> None:
        self._Q, self._R = scipy.linalg.qr(M.toarray(), check_finite=False)
        self.nnz = self._Q.size + self._R.size
        if not self._R.diagonal().all():
            raise Breakdown(int(abs(self._R.diagonal()).argmin()))

    def _solve(self, b: Array, transposed: bool) -> Array:
        if transposed:
            return self._Q.conj() @ scipy.linalg.solve_triangular(
                self._R, b, "T", check_finite=False
            )
        return scipy.linalg.solve_triangular(self._R, self._Q.conj().T @ b, check_finite=False)

    def diagonal(self) -> tuple[int, Array]:
        """Return the diagonal of R, with the determinant of Q as one more factor."""
        return 1, np.append(self._R.diagonal(), np.linalg.slogdet(self._Q).sign)
