"""What a Stretching offers: vector maps, reordering and Definition 1's matrices."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import stretchlib as sl

A = np.array([[2, 1, 0], [0, 3, 1], [4, 5, 6]])
ROWS = sl.stretch_rows(A, [2], 3, glue=[2, 4])
COLUMNS = sl.stretch_columns(A, [2], 3, glue=[2, 4])
MIXED = sl.stretch_columns(ROWS, [2, 3], 2)
DOWN, ACROSS = [3, 0, 4, 2, 1], [1, 4, 0, 2, 3]


def solve(S, y, split=None, weights=None):
    z = np.linalg.solve(S.matrix.toarray(), S.stretch(y, split=split))
    return S.squeeze(z, weights=weights)


def test_default_maps():
    assert_array_equal(ROWS.stretch([1, 2, 3]), [1, 2, 0, 0, 3])
    assert_array_equal(ROWS.squeeze([1, 2, 3, 4, 5]), [1, 2, 3])
    assert_array_equal(COLUMNS.stretch([1, 2, 3]), [1, 2, 3, 0, 0])
    assert_array_equal(COLUMNS.squeeze([1, 2, 3, 4, 5]), [1, 2, 5])


@pytest.mark.parametrize("S", [ROWS, COLUMNS, MIXED], ids=repr)
@pytest.mark.parametrize("shape", [(3,), (3, 0), (3, 1), (3, 3), (3, 15)])
def test_blocks_of_complex_vectors(S, shape):
    x = np.random.default_rng(0).uniform(1, 2, shape) * (1 + 2j)
    assert_allclose(solve(S, A @ x), x, rtol=1e-13, strict=True)


@pytest.mark.parametrize("shares", [[1, 0, 0], [1 / 3] * 3, [0.1, 0.2, 0.7], [5, -7, 3]])
def test_any_split_and_any_weights(shares):
    choice = [1, 1, *shares]
    assert_allclose(ROWS.stretch([1, 2, 3], split=choice), np.multiply([1, 2, 3, 3, 3], choice))
    assert_allclose(COLUMNS.squeeze(range(5), weights=choice), [0, 1, np.dot(shares, [2, 3, 4])])
    assert_allclose(solve(ROWS, A @ [1, 2, 3], split=choice), [1, 2, 3])
    assert_allclose(solve(COLUMNS, A @ [1, 2, 3], weights=choice), [1, 2, 3])


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_any_one_sided_inverse(form):
    inverse = np.array([[1, 0, 0], [0, 1, 0], [7, 0, 2], [-7, 3, 0], [0, -3, -1]])
    assert_array_equal(ROWS.stretch(np.eye(3), split=form(inverse)), inverse)
    assert_array_equal(COLUMNS.squeeze(np.eye(5), weights=form(inverse.T)), inverse.T)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ([1, 1, 0.5, 0.5, 0.5], "must sum to 1"),
        ([1, 1, 0, 0, 1 + 1e-9], "must sum to 1"),
        ([0, 1, 1, 0, 0], "must sum to 1"),
        ([1, 1, 1], "must have shape"),
        ([1, 1, np.nan, 0, 1], "must be finite"),
    ],
)
def test_bad_split_or_weights(choice, message):
    with pytest.raises(ValueError, match=f"split {message}"):
        ROWS.stretch([1, 2, 3], split=choice)
    with pytest.raises(ValueError, match=f"weights {message}"):
        COLUMNS.squeeze(range(5), weights=choice)


def test_the_fixed_map_cannot_be_made_to_touch_the_glue():
    leaky = np.eye(5, 3)
    leaky[4, 0] = 1
    with pytest.raises(ValueError, match="give the glue nothing"):
        COLUMNS.stretch([1, 2, 3], split=leaky)
    with pytest.raises(ValueError, match="give the glue nothing"):
        ROWS.squeeze(range(5), weights=leaky.T)


@pytest.mark.parametrize(("method", "name", "n"), [(ROWS.stretch, "y", 3), (ROWS.squeeze, "z", 5)])
def test_bad_vectors(method, name, n):
    for wrong in 1.0, np.ones(n + 1), np.ones((1, n)), np.ones((n, 1, 1)):
        with pytest.raises(ValueError, match=f"{name} must have shape"):
            method(wrong)
    with pytest.raises(ValueError, match=f"{name} must be finite"):
        method(np.full(n, np.inf))
    with pytest.raises(TypeError, match=f"{name} must hold numbers"):
        method(n * ["a"])


@pytest.mark.parametrize("S", [ROWS, COLUMNS], ids=repr)
@pytest.mark.parametrize(("rows", "columns"), [(DOWN, None), (None, ACROSS), (DOWN, ACROSS)])
def test_reorder(S, rows, columns):
    before = S.matrix.toarray()
    T = S.reorder(rows, columns)
    assert_array_equal(T.matrix.toarray(), before[rows or slice(None)][:, columns or slice(None)])
    assert_array_equal(S.matrix.toarray(), before)
    assert_allclose(solve(T, A @ [1, 2, 3]), [1, 2, 3])


@pytest.mark.parametrize("name", ["rows", "columns"])
@pytest.mark.parametrize("order", [[0, 1, 2], [0, 1, 2, 3, 3], [1, 2, 3, 4, 5]])
def test_reorder_needs_permutations(name, order):
    with pytest.raises(ValueError, match=name):
        ROWS.reorder(**{name: order})


@pytest.mark.parametrize("kind", ["row", "column"])
@pytest.mark.parametrize("times", [1, 2, 3])
def test_definition_1(kind, times):
    rng = np.random.default_rng(times)
    S = A
    for N in range(5, 5 + 2 * times, 2):
        S = getattr(sl, f"stretch_{kind}s")(S, rng.permutation(N - 2)[:2], 2)
        S = S.reorder(rng.permutation(N), rng.permutation(N))
    parts = S.matrix, S.B, S.G, S.P, S.Y if kind == "row" else S.X
    M, B, G, P, Y = (part.toarray() if kind == "row" else part.toarray().T for part in parts)
    assert_array_equal(M, np.hstack([B, G]) @ P.T)
    assert_array_equal(P @ P.T, np.eye(N))
    assert_array_equal(Y @ B, A if kind == "row" else A.T)
    assert not (Y @ G).any()
    assert np.linalg.matrix_rank(G) == N - 3


@pytest.mark.parametrize(("S", "names"), [(ROWS, "X"), (COLUMNS, "Y"), (MIXED, "XYBGP")], ids=repr)
def test_matrices_that_definition_1_does_not_give(S, names):
    for name in names:
        with pytest.raises(AttributeError, match=f"{S.kind} stretching no matrix {name}"):
            getattr(S, name)


def test_repr():
    assert repr(COLUMNS) == "<Stretching: column, order 3 -> 5, 11 nonzeros>"
