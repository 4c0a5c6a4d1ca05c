"""The sizes, matrix types and scaled ratios with which LAPACK tests its band solvers."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError, norm
from oracles import DTYPES, as_arrow, omega_in_eps, operator, random_vectors
from scipy.linalg import LinAlgWarning

import stretchlib as sl
from stretchlib import gallery

THRESHOLD = 30
ORDERS = [0, 1, 2, 3, 5, 10, 50]
FORMS = {"arrow": as_arrow, "sparse": lambda M, d: sp.csc_array(M)}


def shapes():
    for n, d in itertools.product(ORDERS, [0, 1, 3]):
        widths = sorted({0, (n + 1) // 4, max(n - 1, 0)})
        yield from ((n, l, u, d) for l, u in itertools.product(widths, widths) if n + d)


def with_condition(n, l, u, d, dtype, kappa):
    """Move one entry of a dominant matrix until its 1-norm condition number is about kappa."""
    M = gallery.random_arrow(n, l, u, d, dominant=True, dtype=dtype, seed=n).toarray()
    M[range(n, n + d), range(n, n + d)] += 2 * (n + d)
    M = (M / abs(M).max(axis=1, keepdims=True)).astype(np.promote_types(dtype, float))
    if kappa > 100 and n + d > 1:
        k = len(M) // 2
        inverse = np.linalg.inv(M)
        # Sherman and Morrison: the inverse grows by this over what is left of the determinant.
        reach = norm(M, 1) * norm(inverse[:, k], 1) * abs(inverse[k]).max() / abs(inverse[k, k])
        M[k, k] -= (1 - reach / kappa) / inverse[k, k]
    return M.astype(dtype)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("kind", ["easy", "moderate", "hard", "near underflow", "near overflow"])
def test_scaled_ratios(kind, dtype, form):
    limits = np.finfo(dtype)
    kappa = {"moderate": np.sqrt(0.1 / limits.eps), "hard": 0.01 / limits.eps}.get(kind, 2)
    small = float(limits.tiny / limits.eps / 4)
    size = {"near underflow": small, "near overflow": 1 / small}.get(kind, 1.0)
    for n, l, u, d in shapes():
        unit = with_condition(n, l, u, d, dtype, kappa)
        F = sl.factor(FORMS[form](unit * size, d))
        unit = unit.astype(complex)
        for trans, k in zip("NTH", np.roll([1, 2, 15], n + l + u + d), strict=True):
            M = operator(unit, trans)
            exact = random_vectors((n + d, k), dtype)
            b = (M @ exact * size if limits.dtype != dtype else (M @ exact).real * size).astype(
                dtype
            )
            x = F.solve(b, trans)
            assert x.dtype == dtype
            assert omega_in_eps(M * size, x, b) <= 100
            residual = norm(b / size - M @ x, 1, axis=0) / (norm(M, 1) * norm(x, 1, axis=0))
            error = abs(x - exact).max(axis=0) / abs(exact).max(axis=0) / np.linalg.cond(M, np.inf)
            assert max(residual.max(), error.max()) / limits.eps < THRESHOLD
        assert 1 / THRESHOLD < F.cond() / np.linalg.cond(unit, 1) < 1.5


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("zeroed", ["first", "last", "second half"])
def test_zero_columns(zeroed, dtype, form):
    for n, l, u, d in shapes():
        M = with_condition(n, l, u, d, dtype, 2)
        first = {"first": 0, "last": len(M) - 1, "second half": len(M) // 2}[zeroed]
        M[:, first : None if zeroed == "second half" else first + 1] = 0
        named = f"column {first} is zero" if M.any(axis=1).all() else r"row \d+ is zero"
        with pytest.raises(LinAlgError, match=named):
            sl.factor(FORMS[form](M, d))


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("form", FORMS)
def test_beyond_working_precision_is_never_silent(form, dtype):
    # This band's condition number grows like 2 ** (n / 2), with no small pivot to show it.
    n = 3 * np.finfo(dtype).nmant
    M = gallery.report_matrix(1.0, n).toarray()[:-1, :-1].astype(dtype)
    with pytest.warns(LinAlgWarning, match="singular to working precision"):
        sl.solve(FORMS[form](M, 0), M.sum(axis=1))
