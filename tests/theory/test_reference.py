"""The reference solution, against exact rationals, and the error measured from it."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal

from stretchlib import gallery
from stretchlib.theory import exact, exact_inverse, reference_solution, relative_error

EPS = np.finfo(float).eps


def error(A, y):
    x = exact_inverse(A) @ exact(y)
    return float(abs(exact(reference_solution(A, y)) - x).max() / abs(x).max())


def conditioned(kappa, n=8):
    rng = np.random.default_rng(0)
    U, V = np.linalg.qr(rng.normal(size=(2, n, n))).Q
    return U * np.geomspace(1, 1 / kappa, n) @ V, rng.normal(size=(n, 3))


@pytest.mark.parametrize("kappa", [1, 1e3, 1e6, 1e9, 1e11])
def test_promised_accuracy(kappa):
    assert error(*conditioned(kappa)) <= 2 * EPS * max(1, kappa / 1e6)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scale_does_not_matter(scale):
    A, y = conditioned(1e5)
    assert error(scale * A, y) <= 2 * EPS


def test_growth_that_defeats_partial_pivoting():
    A = np.eye(70) - np.tri(70, k=-1)
    A[:, -1] = 1
    x = np.random.default_rng(0).integers(1, 1000, 70)
    assert relative_error(reference_solution(A, A @ x), x) <= EPS


def test_forms_of_input():
    arrow = gallery.report_matrix(1.0, n=6)
    for A in arrow, sp.coo_matrix(arrow.toarray()), arrow.toarray().astype(np.float32):
        assert error(A, np.arange(7, dtype=np.float32)) <= 2 * EPS


@pytest.mark.parametrize("shape", [(2,), (2, 1), (2, 5)])
def test_zero_right_sides_keep_their_shape(shape):
    y = np.zeros(shape)
    assert_array_equal(reference_solution([[1, 2], [3, 4]], y), y, strict=True)


def test_inputs_are_not_changed():
    A, y = conditioned(10)
    reference_solution(A, y)
    for used, fresh in zip((A, y), conditioned(10), strict=True):
        assert_array_equal(used, fresh)


@pytest.mark.parametrize(
    ("A", "y", "fault", "message"),
    [
        ([[1j]], [1], TypeError, "real"),
        ([[1]], [1j], TypeError, "real"),
        ([[1, 2]], [1], ValueError, "square"),
        ([[1]], [1, 2], ValueError, "y must have shape"),
        ([[np.nan]], [1], ValueError, "A must be finite"),
        ([[1, 0], [0, 0]], [1, 1], np.linalg.LinAlgError, "singular"),
    ],
)
def test_bad_input(A, y, fault, message):
    with pytest.raises(fault, match=message):
        reference_solution(A, y)


@pytest.mark.parametrize("scale", [1, -1, 1j, 1e-200, 1e200])
def test_relative_error_is_the_worst_columns(scale):
    x = np.array([[3, 300], [4, 400]])
    computed = x + np.array([[0, 6], [-1, 8]])
    assert relative_error(scale * computed, scale * x) == pytest.approx(0.2)


def test_relative_error_of_one_negative_number():
    assert relative_error([-3], [-2]) == 0.5


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_failed_solve_has_infinite_error(value):
    assert relative_error([1, value], [1, 1]) == np.inf


def test_relative_error_does_not_broadcast():
    with pytest.raises(ValueError, match="shape"):
        relative_error(np.ones((2, 1)), np.ones(2))
