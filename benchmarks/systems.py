"""The systems on which every solver is measured."""

from typing import Any, NamedTuple

import numpy as np

import stretchlib as sl
from stretchlib import gallery

CORES = ["dominant", "indefinite"]
BALANCED = [((1, 1, 1), 10**6), ((2, 2, 2), 500_000), ((8, 8, 4), 10**5), ((32, 32, 4), 20_000)]
UNBALANCED = [((1, 8, 2), 200_000), ((8, 1, 2), 200_000)]


class System(NamedTuple):
    """A recipe, so that each measuring process can build the same matrix for itself."""

    shape: tuple[int, ...]  # (l, u, d), or the two sides of a grid
    n: int
    core: str

    @property
    def name(self) -> str:
        """The shape, for a table."""
        return "{} x {} grid".format(*self.shape) if len(self.shape) == 2 else str(self.shape)

    def matrix(self) -> Any:
        """Build the matrix."""
        if self.core == "Neumann":
            return gallery.bordered_laplacian(*self.shape)
        if self.core == "ill-conditioned":
            return gallery.report_matrix(1.0, self.n)
        l, u, d = self.shape
        A = gallery.random_arrow(self.n, l, u, d, dominant=self.core == "dominant")
        if self.core == "dominant" or l == u:
            return A
        # A random unbalanced band is singular to working precision. Large entries beside the
        # diagonal, in 2 x 2 blocks, make one that is well conditioned and still needs pivoting.
        ab = A.ab.copy()
        ab[u - 1, 1::2] += l + u + 2
        ab[u + 1, 0::2] += l + u + 2
        return sl.ArrowMatrix((l, u), ab, A.C, A.R, A.E)


def right_side(A: Any, *columns: int) -> np.ndarray:
    """Return random right sides for A."""
    return np.random.default_rng(1).uniform(-1, 1, (A.shape[0], *columns))
