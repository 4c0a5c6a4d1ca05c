from itertools import product

import numpy as np
import pytest

from stretchlib.arrow import partitions
from stretchlib.arrow._partition import blocks_of_width

BANDS = list(product(range(5), repeat=2))


def is_block_bidiagonal(blocks, n, l, u):
    i, j = np.nonzero(np.tri(n, k=u) - np.tri(n, k=-l - 1))
    down, across = (np.repeat(np.arange(len(sizes)), sizes) for sizes in blocks)
    return len(down) == len(across) == n and set(down[i] - across[j]) <= {0, 1}


@pytest.mark.parametrize(("l", "u"), BANDS[1:])
def test_partitions_are_all_those_of_theorem_8(l, u):
    w = l + u
    for n in range(w + 1, 3 * w + 3):
        expected = [
            ([a, *[w] * k, c], [a + u, *[w] * (k - 1), l + c])
            for a, c, k in product(range(l + 1), range(u + 1), range(1, n))
            if a + c > 0 and a + k * w + c == n
        ]
        found = partitions(n, l, u)
        assert found and [(p.rows.tolist(), p.columns.tolist()) for p in found] == expected
        assert all(is_block_bidiagonal(p, n, l, u) for p in found)


@pytest.mark.parametrize(("l", "u"), BANDS)
def test_wider_blocks_and_any_order(l, u):
    for n, extra in product(range(14), [0, 1, 5]):
        width = max(l + u, 1) + extra
        blocks = blocks_of_width(n, l, u, width)
        assert is_block_bidiagonal(blocks, n, l, u)
        assert len(blocks.rows) - 1 == len(blocks.columns) == max(np.ceil(n / width), 1)
        assert blocks.columns.max() <= width


@pytest.mark.parametrize(
    ("sizes", "fault", "message"),
    [
        ((5, 0, 0), ValueError, r"0 < l \+ u < n"),
        ((3, 2, 1), ValueError, r"0 < l \+ u < n"),
        ((0, 1, 1), ValueError, r"0 < l \+ u < n"),
        ((5, -1, 2), ValueError, "l must be at least 0"),
        ((5.5, 1, 1), ValueError, "n must be an integer"),
        ((5, 1, "1"), TypeError, "u must be an integer"),
    ],
)
def test_bad_arguments(sizes, fault, message):
    with pytest.raises(fault, match=message):
        partitions(*sizes)
