import numpy as np
import pytest
import scipy.linalg

from stretchlib import gallery
from stretchlib.rivals import DenseLU

M = np.random.default_rng(0).uniform(-1, 1, (8, 8))


def test_free_pivoting_is_lapacks():
    np.testing.assert_allclose(DenseLU(M).lu, scipy.linalg.lu_factor(M)[0], atol=1e-13)


@pytest.mark.parametrize("reach", [None, 0, 1, 3])
@pytest.mark.parametrize("steps", [None, 0, 3, 99])
def test_the_factors_multiply_back(reach, steps):
    F = DenseLU(M, reach=reach, steps=steps)
    multipliers = np.tril(F.lu, -1) * (np.arange(8) < (8 if steps is None else steps))
    product = (np.eye(8) + multipliers) @ (F.lu - multipliers)
    np.testing.assert_allclose(product, M[F.rows], atol=1e-11)


@pytest.mark.parametrize("reach", [0, 1, 3])
def test_the_pivot_is_the_largest_within_reach(reach):
    growing = np.column_stack([np.arange(1, 9), M[:, 1:]])
    assert DenseLU(growing, reach=reach).rows[0] == reach


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("shape", [(12,), (12, 3)])
def test_solve(dtype, shape):
    A = gallery.random_arrow(10, 2, 2, 2, dtype=dtype)
    x = np.random.default_rng(1).uniform(-1, 1, shape)
    np.testing.assert_allclose(DenseLU(A).solve(A @ x), x, atol=1e-11)


def test_nnz_counts_fill_and_the_argument_is_left_alone():
    A = np.array([[4.0, 1, 1], [1, 4, 0], [1, 0, 4]])
    assert (DenseLU(A).nnz, DenseLU(A[::-1, ::-1]).nnz, np.count_nonzero(A)) == (9, 7, 7)


def test_refusals():
    with pytest.raises(np.linalg.LinAlgError, match="column 0"):
        DenseLU([[0, 1], [1, 0]], reach=0)
    with pytest.raises(ValueError, match="after 2 of 8"):
        DenseLU(M, steps=2).solve(np.ones(8))
    with pytest.raises(ValueError, match="square"):
        DenseLU(M[:3])
    with pytest.raises(ValueError, match="reach"):
        DenseLU(M, reach=-1)
    with pytest.raises(ValueError, match="shape"):
        DenseLU(M).solve(np.ones(3))
