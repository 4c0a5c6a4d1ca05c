"""Theorem 1 and Definition 1, for matrices with no pattern."""

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import stretchlib as sl
from stretchlib.stretching import column_stretching, row_stretching, vector_maps
from stretchlib.theory import exact_inverse

A = np.array([[2, 1], [3, 4]])
PARTS = {
    "B": np.array([[2, 1], [3, 0], [0, 0], [0, 4]]),
    "G": np.array([[0, 0], [-1, 0], [1, -1], [0, 1]]),
    "Y": np.array([[1, 0, 0, 0], [0, 1, 1, 1]]),
    "P": np.eye(4)[[0, 2, 3, 1]],
}
both_kinds = pytest.mark.parametrize("kind", ["row", "column"])


def build(kind, A, B, G, Y, P=None):
    """Stretch the rows of A, or the columns of its transpose."""
    if kind == "row":
        return row_stretching(A, B, G, Y, P)
    return column_stretching(*(None if M is None else np.transpose(M) for M in (A, B, G, Y, P)))


def inverse_through(S):
    return S.squeeze(np.linalg.solve(S.matrix.toarray(), S.stretch(np.eye(S.original.shape[0]))))


def random(rng, shape, dtype):
    M = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    return (M if np.dtype(dtype).kind == "c" else M.real).astype(dtype)


@pytest.mark.parametrize("name", ["Y", "X"])
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(("n", "N"), [(1, 1), (1, 3), (3, 3), (3, 7)])
def test_theorem_1(name, dtype, n, N):
    rng = np.random.default_rng([n, N])
    M, big, Y = (random(rng, shape, dtype) for shape in [(n, n), (N, N), (n, N)])
    squeeze, stretch = vector_maps(M, big, **{name: Y if name == "Y" else Y.T})
    assert_allclose(squeeze @ np.linalg.solve(big, stretch), np.linalg.inv(M), atol=1e-10)
    assert_allclose(Y @ stretch if name == "Y" else squeeze @ Y.T, np.eye(n), atol=1e-12)


def test_theorem_1_with_a_given_inverse():
    big, Y = np.tri(4), PARTS["Y"]
    inverse = np.array([[1, 0], [5, 2], [-5, 0], [0, -1]])
    A_inverse = exact_inverse(A).astype(float)
    squeeze, stretch = vector_maps(A, big, Y=Y, inverse=inverse)
    assert_array_equal(stretch, inverse)
    assert_allclose(squeeze, A_inverse @ Y @ big, atol=1e-14)
    squeeze, stretch = vector_maps(A, big, X=Y.T, inverse=inverse.T)
    assert_array_equal(squeeze, inverse.T)
    assert_allclose(stretch, big @ Y.T @ A_inverse, atol=1e-14)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"Y": None}, ValueError, "exactly one"),
        ({"X": PARTS["Y"].T}, ValueError, "exactly one"),
        ({"A": np.ones((2, 2))}, np.linalg.LinAlgError, "A is singular"),
        ({"stretched": np.ones((4, 4))}, np.linalg.LinAlgError, "stretched is singular"),
        ({"Y": np.eye(2, 3)}, ValueError, r"Y must have shape \(2, 4\)"),
        ({"Y": None, "X": np.eye(2, 4)}, ValueError, r"X must have shape \(4, 2\)"),
        ({"Y": np.ones((2, 4))}, ValueError, "Y must have full rank"),
        ({"Y": None, "X": np.ones((4, 2))}, ValueError, "X must have full rank"),
        ({"stretched": [[1]], "Y": [[1], [2]]}, ValueError, "Y must have full rank"),
        ({"inverse": np.ones((4, 2))}, ValueError, "one-sided inverse"),
    ],
)
def test_bad_vector_maps(change, error, message):
    with pytest.raises(error, match=message):
        vector_maps(**{"A": A, "stretched": np.eye(4), "Y": PARTS["Y"]} | change)


@both_kinds
def test_assembly_and_parts(kind):
    S = build(kind, A, **PARTS)
    turn = (lambda M: M.toarray()) if kind == "row" else (lambda M: M.toarray().T)
    assert S.kind == kind
    assert_array_equal(turn(S.matrix), [[2, 0, 0, 1], [3, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, 4]])
    for name, given in PARTS.items():
        assert_array_equal(
            turn(getattr(S, "X" if (name, kind) == ("Y", "column") else name)), given
        )


@both_kinds
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
@pytest.mark.parametrize("m", [0, 1, 4])
def test_theorem_2_with_dense_parts_that_hold_only_to_rounding(kind, dtype, m):
    rng = np.random.default_rng(m)
    Y, B = random(rng, (3, 3 + m), dtype), random(rng, (3 + m, 3), dtype)
    P = rng.permutation(np.eye(3 + m))
    S = build(kind, Y @ B, B, scipy.linalg.null_space(Y), Y, P)
    assert S.matrix.dtype == dtype
    assert_allclose(inverse_through(S) @ S.original, np.eye(3), atol=1e4 * np.finfo(dtype).eps)


def test_low_rank_update_is_both_kinds():
    T, U, V = np.diag([2, 3, 4]), np.array([[1], [2], [3]]), np.array([[1], [1], [2]])
    M = np.block([[T, U], [V.T, -np.eye(1)]])
    for S in (
        row_stretching(T + U @ V.T, M[:, :3], M[:, 3:], np.hstack([np.eye(3), U])),
        column_stretching(T + U @ V.T, M[:3], M[3:], np.vstack([np.eye(3), V.T])),
    ):
        assert_array_equal(S.matrix.toarray(), M)
        assert_allclose(inverse_through(S), exact_inverse(T + U @ V.T).astype(float))


@pytest.mark.parametrize("first", [sl.stretch_rows, sl.stretch_columns])
def test_a_stretching_is_stretched_again(first):
    S = first(A, [1], 2)
    rows, columns = sl.stretch_rows(S.matrix, [0], 2), sl.stretch_columns(S.matrix, [0], 2)
    for T in (
        row_stretching(S, rows.B, rows.G, rows.Y),
        column_stretching(S, columns.B, columns.G, columns.X),
    ):
        assert_allclose(inverse_through(T), exact_inverse(A).astype(float))


def test_a_long_chain_is_checked_without_dense_algebra():
    n = 20_000
    S = sl.stretch_rows(sp.eye_array(n), [-1], n)
    assert (row_stretching(S.original, S.B, S.G, S.Y).matrix != S.matrix).nnz == 0


@both_kinds
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B": [[1, 2]]}, "B must be at least as large"),
        ({"B": np.ones((4, 3))}, "B must have shape"),
        ({"G": np.ones((4, 1))}, "G must have shape"),
        ({"Y": np.ones((2, 3))}, "[XY] must have shape"),
        ({"P": np.eye(3)}, "P must have shape"),
        ({"P": 2 * np.eye(4)}, "P must be a permutation"),
        ({"P": np.eye(4)[[0, 0, 1, 2]]}, "P must be a permutation"),
        ({"P": np.eye(4)[:, [0, 0, 1, 2]]}, "P must be a permutation"),
        ({"Y": np.ones((2, 4))}, "[XY] must have full rank"),
        ({"G": PARTS["G"][:, [0, 0]]}, "G must have full rank"),
        ({"G": PARTS["G"] * [1, 0]}, "G must have full rank"),
        ({"B": PARTS["B"] * (1 + 1e-10)}, "must equal A"),
        ({"G": abs(PARTS["G"])}, "must be zero"),
        ({"G": abs(PARTS["G"]) * 1e-30}, "must be zero"),
        ({"G": PARTS["G"] + np.nan}, "G must be finite"),
    ],
)
def test_each_condition_of_definition_1_is_checked(kind, change, message):
    with pytest.raises(ValueError, match=message):
        build(kind, A, **PARTS | change)
