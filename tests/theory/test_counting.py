from itertools import product

import numpy as np
import pytest

import stretchlib as sl
from stretchlib import gallery
from stretchlib.theory import (
    arrow_operations,
    band_operations,
    counted_solve,
    dense_operations,
)


def checked_count(A, *shape):
    y = np.random.default_rng(1).uniform(-1, 1, len(A))
    x, operations = counted_solve(A, y, *shape)
    scale = abs(A).sum(axis=1).max(initial=0) * abs(x).max(initial=0)
    assert abs(y - A @ x).max(initial=0) <= 1e-14 * scale
    return operations


def test_two_by_two_counted_by_hand():
    # Compare, divide, multiply, subtract; then two operations down and four up.
    x, operations = counted_solve([[1, 2], [4, 4]], [5, 12])
    assert x.tolist() == [1, 2] and operations == (4, 6)


@pytest.mark.parametrize("n", range(10))
def test_dense_formula(n):
    A = np.random.default_rng(n).normal(size=(n, n))
    assert checked_count(A) == dense_operations(n)


@pytest.mark.parametrize(("l", "u"), list(product(range(4), repeat=2)))
def test_band_formula(l, u):
    for n in range(l + u + 1, 11):
        B = gallery.random_arrow(n, l, u, 0).toarray()
        assert checked_count(B, l, u) == band_operations(n, l, u)


@pytest.mark.parametrize(("l", "u"), list(product(range(3), repeat=2))[1:])
@pytest.mark.parametrize("d", range(4))
def test_arrow_formula(l, u, d):
    for n in range(l + u + 1, 9):
        M = sl.stretch_arrow(gallery.random_arrow(n, l, u, d)).matrix.toarray()
        assert checked_count(M, l + d, u, d) == arrow_operations(n, l, u, d)


def test_zeros_are_counted_too():
    assert checked_count(np.eye(9), 2, 1) == band_operations(9, 2, 1)


def test_complex_entries():
    A = gallery.random_arrow(8, 2, 1, 0, dtype=complex).toarray()
    assert checked_count(A, 2, 1) == band_operations(8, 2, 1)


def test_a_tiny_pivot_is_passed_over_and_inputs_are_kept():
    A, y = np.array([[1e-30, 1], [1, 1]]), np.array([1.0, 2])
    assert counted_solve(A, y)[0].tolist() == [1, 1]
    assert A.tolist() == [[1e-30, 1], [1, 1]] and y.tolist() == [1, 2]


def test_formulas_do_not_overflow():
    assert dense_operations(np.int32(3_000_000)).factor == 18 * 10**18 - 2 * 10**6


def test_singular_matrix():
    with pytest.raises(np.linalg.LinAlgError, match="column 1"):
        counted_solve([[1, 2], [2, 4]], [1, 1])


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (dense_operations, (-1,), "n must be at least 0"),
        (band_operations, (4, 2, 2), r"l \+ u < n"),
        (band_operations, (4, 1.5, 0), "l must be an integer"),
        (arrow_operations, (4, 0, 0, 1), r"0 < l \+ u"),
        (arrow_operations, (4, 2, 2, 1), r"l \+ u < n"),
        (arrow_operations, (4, 1, 1, -1), "d must be at least 0"),
        (counted_solve, (np.ones((3, 3)), np.ones(3), 1, 2), r"A\[2, 0\] is nonzero"),
        (counted_solve, (np.ones((3, 3)), np.ones(3), 2, 0, 1), r"A\[0, 1\] is nonzero"),
        (counted_solve, (np.eye(2), np.ones(2), 0, 0, 3), "d must be at most"),
        (counted_solve, (np.eye(2), np.ones((2, 1))), r"y must have shape \(2,\)"),
        (counted_solve, (np.eye(2), [1, np.nan]), "y must be finite"),
        (counted_solve, (np.ones((2, 3)), np.ones(2)), "square"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
