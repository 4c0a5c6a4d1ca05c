"""How the rows, or the columns, of a stretched matrix relate to those of the original."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import Array, Sparse, as_numbers, as_sparse


def selection(indices: Array, length: int) -> Sparse:
    """Return the 0-1 matrix that maps a vector v to ``v[indices]``."""
    count = len(indices)
    # float32 ones are exact and promote no caller's type.
    ones = np.ones(count, np.float32)
    return sp.csr_array((ones, indices, np.arange(count + 1)), shape=(count, length))


def product_equals(left: Sparse, right: Sparse, target: Sparse, *, eps: float) -> bool:
    """Tell whether ``left @ right`` is `target`, up to the rounding of each of its columns."""
    if 0 in target.shape:
        return True
    slack = 64 * eps * (abs(left) @ abs(right)).max(axis=0).toarray()
    return bool((abs(left @ right - target).max(axis=0).toarray() <= slack).all())


@dataclass(frozen=True)
class Side:
    """The maps between n original lines (rows or columns) and N stretched ones.

    In a row stretching the rows have ``fold = Y``, ``spread = Y⁻`` and no glue, and the columns
    have ``[fold; glue] = Pᵗ``. A column stretching swaps the two sides.
    """

    fold: Sparse  # (n, N): sums the pieces of each original line
    spread: Sparse  # (N, n): the default right inverse of fold
    glue: Sparse  # (k, N): sums the pieces of each glue line

    @classmethod
    def with_glue(cls, order: Array, n: int) -> "Side":
        """Return the side whose original lines are ``order[:n]``, the rest being glue."""
        fold = selection(order[:n], len(order))
        return cls(fold, fold.T.tocsr(), selection(order[n:], len(order)))

    @classmethod
    def in_pieces(cls, fold: Sparse, spread: Sparse) -> "Side":
        """Return the side whose lines were split."""
        return cls(fold, spread, selection(np.arange(0), fold.shape[1]))

    def then(self, later: "Side") -> "Side":
        """Compose with the same side of a later stretching."""
        glue = sp.vstack([self.glue @ later.fold, later.glue], format="csr")
        return Side(self.fold @ later.fold, later.spread @ self.spread, glue)

    def reordered(self, order: Array) -> "Side":
        """Put stretched line ``order[i]`` in place i."""
        return Side(self.fold[:, order], self.spread[order], self.glue[:, order])

    def origins(self) -> Array:
        """Return the original line of which each stretched line is a piece, or -1 for glue."""
        entries = self.fold.tocoo()
        origins = np.full(self.fold.shape[1], -1)
        origins[entries.col] = entries.row
        return origins

    def chosen_spread(self, choice: Any, name: str, *, transposed: bool = False) -> Sparse:
        """Validate a caller's alternative to `spread`: a share for each line, or a matrix."""
        if choice is None:
            return self.spread
        n, N = self.fold.shape
        if sp.issparse(choice):
            choice = as_sparse(choice, name, square=False)
        else:
            choice = as_numbers(choice, name)
        shape = (n, N) if transposed else (N, n)
        if choice.shape == (N,):
            spread = as_sparse(sp.diags_array(choice), name) @ self.fold.T
        elif choice.shape == shape:
            spread = as_sparse(choice.T if transposed else choice, name, square=False)
        else:
            raise ValueError(f"{name} must have shape ({N},) or {shape}, not {choice.shape}")
        constraints = sp.vstack([self.fold, self.glue], format="csr")
        target = sp.eye_array(constraints.shape[0], n)
        if not product_equals(constraints, spread, target, eps=float(np.finfo(choice.dtype).eps)):
            raise ValueError(
                f"{name} must sum to 1 over the pieces of each row or column and give the glue "
                "nothing; as a matrix, it must be a one-sided inverse of Y or X"
            )
        return spread
