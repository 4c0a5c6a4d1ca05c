"""Expected values that owe nothing to the solver."""

from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp

import stretchlib as sl

ROOT = Path(__file__).parents[1]
DTYPES = [np.float32, np.float64, np.complex64, np.complex128]


def shared_file(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip("the public sample files are not beside the checkout")
    return path


def dense(A):
    return A.toarray() if hasattr(A, "toarray") else np.asarray(A)


def operator(A, trans):
    A = A.tocsr() if hasattr(A, "tocsr") else A
    return {"N": A, "T": A.T, "H": A.conj().T}[trans]


def omega_in_eps(A, x, b):
    """The row-wise backward error, from pairwise sums in long double, in units of x's epsilon."""
    A = sp.csr_array(A.tocsr() if hasattr(A, "tocsr") else A)
    eps, wide = np.finfo(x.dtype).eps, np.clongdouble
    x, b = (np.asarray(v).reshape(len(v), -1).astype(wide) for v in (x, b))
    data, starts = A.data.astype(wide), A.indptr[:-1]
    residual = abs(b - np.add.reduceat(data[:, None] * x[A.indices], starts))
    bound = np.add.reduceat(abs(data), starts)[:, None] * abs(x).max(axis=0) + abs(b)
    return float((residual / np.where(bound == 0, 1, bound)).max() / eps)


def qr_solve(A, b):
    Q, R = scipy.linalg.qr(dense(A).astype(complex))
    return scipy.linalg.solve_triangular(R, Q.conj().T @ b)


def random_vectors(shape, dtype=float, seed=0):
    real, imaginary = np.random.default_rng(seed).uniform(-1, 1, (2, *np.atleast_1d(shape)))
    return (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)


def as_arrow(M, d):
    """Wrap a dense matrix whose last d rows and columns are the border."""
    n = len(M) - d
    i, j = np.nonzero(M[:n, :n])
    l, u = (i - j).max(initial=0), (j - i).max(initial=0)
    ab = np.zeros((l + u + 1, n), M.dtype)
    ab[u + i - j, j] = M[i, j]
    return sl.ArrowMatrix((l, u), ab, M[:n, n:], M[n:, :n], M[n:, n:])
