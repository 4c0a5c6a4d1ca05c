"""Rational arithmetic, against closed forms and the Leibniz formula."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_array_equal

import stretchlib as sl
from stretchlib.theory import exact, exact_det, exact_inverse


def leibniz(M):
    return sum(
        (-1) ** sum(a > b for a, b in itertools.combinations(order, 2))
        * math.prod(int(M[i, j]) for i, j in enumerate(order))
        for order in itertools.permutations(range(len(M)))
    )


def test_floats_are_not_rounded():
    assert exact([0.1, 5e-324]).tolist() == [
        Fraction(3602879701896397, 2**55),
        Fraction(1, 2**1074),
    ]
    assert exact(np.float32([0.1]))[0] == Fraction(13421773, 2**27)


def test_numpy_integers_do_not_overflow():
    assert exact(np.array([2**62 + 1]))[0] ** 2 == (2**62 + 1) ** 2
    assert exact_det(np.diag(np.int8([100, 100]))) == 10_000


@pytest.mark.parametrize("shape", [(), (0,), (3,), (2, 3)])
def test_shape_is_kept(shape):
    converted = exact(np.ones(shape))
    assert converted.shape == shape
    assert all(type(entry) is Fraction for entry in converted.flat)


def test_sparse_and_arrow_matrices():
    arrow = sl.ArrowMatrix((0, 0), [[2]], [[3]], [[4]], [[5]])
    for M in arrow, sp.csr_array([[2, 3], [4, 5]]):
        assert exact(M).tolist() == [[2, 3], [4, 5]]
        assert exact_det(M) == -2


@pytest.mark.parametrize("value", [np.nan, np.inf, 1j, None])
def test_what_is_not_rational_is_refused(value):
    with pytest.raises((ValueError, OverflowError, TypeError)):
        exact([value])


@pytest.mark.parametrize("n", range(6))
def test_random_matrices_with_many_zero_pivots(n):
    rng = np.random.default_rng(n)
    for M in rng.choice([-2, 0, 0, 1, 3], (20, n, n)):
        assert exact_det(M) == leibniz(M)
        if leibniz(M):
            assert_array_equal(exact_inverse(M) @ M, np.eye(n))
        else:
            with pytest.raises(np.linalg.LinAlgError, match="singular"):
                exact_inverse(M)


def test_hilbert_matrix_beyond_floating_point():
    H = [[Fraction(1, i + j + 1) for j in range(14)] for i in range(14)]
    assert exact_inverse(H).tolist() == scipy.linalg.invhilbert(14, exact=True).tolist()


@pytest.mark.parametrize("function", [exact_det, exact_inverse])
def test_input_is_not_changed(function):
    M = exact([[0, 2], [3, 4]])
    function(M)
    assert M.tolist() == [[0, 2], [3, 4]]


@pytest.mark.parametrize("function", [exact_det, exact_inverse])
@pytest.mark.parametrize("shape", [(2,), (2, 3), (2, 2, 2)])
def test_not_square(function, shape):
    with pytest.raises(ValueError, match="square"):
        function(np.ones(shape))
