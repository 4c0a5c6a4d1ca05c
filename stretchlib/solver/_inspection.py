"""Answer "would stretching help my matrix?"."""

from dataclasses import dataclass

import numpy as np
from numpy.linalg import LinAlgError

from stretchlib._checks import MatrixLike, Sparse, as_sparse
from stretchlib.solver._cutting import cut_along, cut_into_blocks
from stretchlib.solver._equations import Equations
from stretchlib.solver._factorization import factor
from stretchlib.solver._factors import Breakdown
from stretchlib.solver._library_factors import SuperLUFactors
from stretchlib.solver._methods import Methods
from stretchlib.solver._structure import Structure, find_structure

# Plain SuperLU may fill in completely, which at this order takes a second or two.
_COMPARED_ORDER = 5_000


@dataclass(frozen=True, repr=False, eq=False)
class Inspection:
    """What `inspect` found. It prints as a short report.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        The matrix.
    stretched : scipy.sparse.csr_array
        The matrix with its dense rows cut and glued, in the order that narrows its core's
        band or in which SuperLU would eliminate the core. It is for looking at.
    structure : Structure
        The dense rows and columns, and the bandwidths.
    method : str
        As `Factorization.method`; or "none", if the matrix is singular.
    nnz : int or None
        The entries in that method's factors.
    unstretched_nnz : int or None
        The entries in plain SuperLU's factors. They are counted up to order 5000.
    verdict : str
        Whether stretching helps, in a sentence.

    Examples
    --------
    >>> from stretchlib import gallery, solver
    >>> solver.inspect(gallery.report_matrix(1.0, n=500)).method
    'band, rows stretched'
    """

    matrix: Sparse
    stretched: Sparse
    structure: Structure
    method: str
    nnz: int | None
    unstretched_nnz: int | None
    verdict: str
    _origins: np.ndarray  # the index in `matrix` of each one in `stretched`; larger ones are new

    def __repr__(self) -> str:
        found, n = self.structure, self.matrix.shape[0]
        lines = [
            f"matrix: {n} x {n}, {self.matrix.nnz} nonzeros, {self.matrix.dtype}",
            f"dense rows: {_counted(found.dense_rows)}",
            f"dense columns: {_counted(found.dense_columns)}",
            "bandwidths of the rest: {} below, {} above".format(*found.bandwidths)
            + ", after reordering" * found.reordered,
            f"method: {self.method}",
        ]
        if self.nnz is not None:
            plain = f" (plain SuperLU: {self.unstretched_nnz})" if self.unstretched_nnz else ""
            lines.append(f"entries in the factors: {self.nnz}{plain}")
        return "\n".join([*lines, self.verdict])


def inspect(A: MatrixLike) -> Inspection:
    """Find a matrix's structure, factor it, and say whether stretching helped.

    Parameters
    ----------
    A : ArrowMatrix, sparse or array_like, shape (n, n)
        The matrix. A singular one is described too.

    Returns
    -------
    Inspection

    Examples
    --------
    >>> from stretchlib import gallery, solver
    >>> solver.inspect(gallery.report_matrix(1.0, n=500)).structure.dense_rows
    (500,)
    """
    matrix = as_sparse(A, "A")
    structure, n = find_structure(matrix), matrix.shape[0]
    method, nnz, plain = "none", None, None
    try:
        factors = factor(matrix)
    except LinAlgError as error:
        verdict = f"{error}."
    else:
        method, nnz = factors.method, factors.nnz
        try:
            plain = SuperLUFactors(matrix).nnz if 0 < n <= _COMPARED_ORDER else None
        except Breakdown:
            plain = None
        verdict = _verdict(structure, method, nnz, plain)

    stretched, position = matrix, structure._positions(n)
    methods = Methods(Equations(matrix), structure)
    if method.startswith("band") and len(methods.rows):
        blocks = methods.sizes.blocks(methods.core_order)
        stretched, position = cut_into_blocks(
            matrix, methods.rows, position, methods.sizes.w, blocks
        )
    elif len(methods.rows):
        stretched, position = cut_along(matrix, methods.rows, methods.elimination_order)
    order = np.argsort(position, kind="stable")
    return Inspection(
        matrix, stretched[order][:, order], structure, method, nnz, plain, verdict, order
    )


def _verdict(structure: Structure, method: str, nnz: int, plain: int | None) -> str:
    if "columns stretched" in method:
        return "Stretching helps: without it, growth in the dense columns spoils the factors."
    if not structure.dense_rows:
        return "Stretching would not help: there is no dense row."
    if "stretched" not in method:
        return "Stretching would not help: plain SuperLU makes smaller factors."
    if plain is None:
        return "Stretching is used: it keeps the dense rows from filling the factors."
    if nnz < plain:
        return f"Stretching helps: the factors shrink to {nnz / plain:.0%} of plain SuperLU's."
    return (
        "Stretching saves no memory with these values. It is used because its factors cannot "
        "fill in when the values change."
    )


def _counted(indices: tuple[int, ...]) -> str:
    shown = ", ".join(map(str, indices[:8])) + ", ..." * (len(indices) > 8)
    return f"{len(indices)} (at {shown}, counting from 0)" if indices else "0"
