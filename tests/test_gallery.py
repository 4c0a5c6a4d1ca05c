"""The gallery's matrices are what their names say."""

import numpy as np
import pytest
import scipy.linalg

from stretchlib import gallery


def test_shooting_matrix_is_the_block_recurrence():
    M = scipy.linalg.expm(0.3 * np.array([[-1 / 6, 1], [1, -1 / 6]]))
    expected = np.eye(8) - np.kron(np.eye(4, k=-1), M) + np.eye(8, k=6)
    np.testing.assert_array_equal(gallery.shooting_matrix(6).toarray(), expected)


@pytest.mark.parametrize("A", [gallery.bordered_laplacian(4, 3, 2), gallery.fold_jacobian(24)])
def test_singular_cores_under_regular_borders(A):
    assert np.linalg.matrix_rank(A.toarray()[:-1, :-1]) == 23
    assert np.linalg.matrix_rank(A.toarray()) == 25


def test_a_cyclic_band_wraps_round():
    expected = sum(np.roll(np.eye(7), k, axis=1) for k in (-2, -1, 0, 1))
    np.testing.assert_array_equal(gallery.cyclic_band(7, 2, 1).toarray() != 0, expected)
