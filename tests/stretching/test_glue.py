"""The size, form and validation of the glue."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal

import stretchlib as sl
from stretchlib.stretching import optimal_glue

both_kinds = pytest.mark.parametrize("stretch", [sl.stretch_rows, sl.stretch_columns])

A = np.array([[1, 0, -2], [0, 3, 0], [-4, 5, 1]])  # 1-norm 8, ∞-norm 10
THEOREM_5 = [("row", 1, 4), ("row", np.inf, 10), ("column", 1, 8), ("column", np.inf, 5)]


@pytest.mark.parametrize(("kind", "norm", "sigma"), THEOREM_5)
def test_default_is_theorem_5s(kind, norm, sigma):
    assert optimal_glue(A, kind, norm) == optimal_glue(1j * A, kind, norm) == sigma
    S = getattr(sl, f"stretch_{kind}s")(A, [2], 3, norm=norm)
    assert sorted(S.G.data) == [-sigma, -sigma, sigma, sigma]


@pytest.mark.parametrize(("kind", "norm", "sigma"), THEOREM_5)
@both_kinds
def test_default_comes_from_the_first_matrix(stretch, kind, norm, sigma):
    first = stretch(A, [2], 2, glue=1000)
    M = getattr(sl, f"stretch_{kind}s")(first, [0], 2, norm=norm).matrix.toarray()
    newest = M[:, -1] if kind == "row" else M[-1]
    assert newest[newest != 0].tolist() == [-sigma, sigma]


def test_default_is_usable_at_the_extremes():
    assert optimal_glue(np.zeros((2, 2)), "row") == 1
    for dtype in np.float32, np.float64:
        largest = np.finfo(dtype).max
        S = sl.stretch_columns(np.full((2, 2), largest), [1], 2)
        assert S.G.max() == largest


@both_kinds
def test_default_survives_underflow(stretch):
    tiny = np.finfo(np.float32).smallest_subnormal
    for norm in 1, np.inf:
        assert stretch(np.diag([tiny, tiny]), [1], 2, norm=norm).G.max() == tiny


@both_kinds
@pytest.mark.parametrize(
    "glue",
    [
        0.5,
        np.float32(0.5),
        np.array(0.5),
        Fraction(1, 2),
        [np.eye(2) / 2, [[0.5, 0], [0, 0.5]]],
        np.array([np.eye(2) / 2] * 2),
        (sp.eye_array(2) / 2, sp.eye(2) / 2),
    ],
)
def test_forms_of_the_same_glue(stretch, glue):
    G = stretch(A, [1, 2], 3, glue=glue).G.toarray()
    expected = np.vstack([np.zeros(4), np.eye(6, 4, k=-2) - np.eye(6, 4)]) / 2
    assert_array_equal(G if stretch is sl.stretch_rows else G.T, expected)


@both_kinds
@pytest.mark.parametrize(
    ("glue", "dtype"),
    [(2, "f4"), (0.1, "f4"), (1j, "c8"), (np.float64(2), "f8"), ([np.eye(1, dtype="c16")], "c16")],
)
def test_glue_promotes_as_numpy_does(stretch, glue, dtype):
    assert stretch(A.astype("f4"), [2], 2, glue=glue).matrix.dtype == dtype


def test_complex_column_glue_is_not_conjugated():
    S = sl.stretch_columns([[2j]], [0], 2, glue=1 + 1j)
    assert_array_equal(S.matrix.toarray(), [[2j, 0], [-1 - 1j, 1 + 1j]])


@both_kinds
@pytest.mark.parametrize(
    "D",
    [
        [[1e-200, 0], [0, 1e200]],
        [[1e-30, 2e-30], [3, 4]],
        [[1e-30, 2], [3e-30, 4]],
        [[0, 1], [1, 0]],
    ],
)
def test_badly_scaled_glue_is_not_singular(stretch, D):
    assert stretch(A, [1, 2], 2, glue=[D]).G.nnz == 2 * np.count_nonzero(D)


@both_kinds
@pytest.mark.parametrize(
    ("glue", "error", "message"),
    [
        (0, ValueError, "glue must be finite and nonzero"),
        (np.nan, ValueError, "glue must be finite and nonzero"),
        (np.inf, ValueError, "glue must be finite and nonzero"),
        ([np.eye(2)], ValueError, "glue must be a number or 2 matrices"),
        (sp.eye_array(2), ValueError, "glue must be a number or 2 matrices"),
        ([np.eye(2), np.eye(3)], ValueError, r"glue\[1\] must have shape \(2, 2\)"),
        ([1, 2], ValueError, r"glue\[0\] must have shape \(2, 2\)"),
        ([np.eye(2), [[1, 2], [2, 4]]], ValueError, r"glue\[1\] is singular"),
        ([[[1, 0], [1, 0]], np.eye(2)], ValueError, r"glue\[0\] is singular"),
        ([[[1, 1], [0, 0]], np.eye(2)], ValueError, r"glue\[0\] is singular"),
        ([np.eye(2), np.diag([1, np.nan])], ValueError, r"glue\[1\] must be finite"),
        ("large", TypeError, "glue must hold numbers"),
        (object(), TypeError, "glue must hold numbers"),
    ],
)
def test_bad_glue(stretch, glue, error, message):
    with pytest.raises(error, match=message):
        stretch(A, [1, 2], 3, glue=glue)


@pytest.mark.parametrize("glue", [1e300, 1e-300])
def test_glue_must_fit_the_precision(glue):
    with pytest.raises(ValueError, match=r"glue must be finite and nonzero.*float32"):
        sl.stretch_rows(A.astype("f4"), [2], 2, glue=glue)


@both_kinds
@pytest.mark.parametrize("norm", [2, -np.inf, "fro", None])
@pytest.mark.parametrize("glue", [None, 1])
def test_bad_norm(stretch, norm, glue):
    with pytest.raises(ValueError, match="norm must be 1 or"):
        stretch(A, [2], 2, glue=glue, norm=norm)


def test_bad_kind():
    with pytest.raises(ValueError, match="kind must be"):
        optimal_glue(A, "mixed")
