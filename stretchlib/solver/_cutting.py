"""Simple stretchings as the solver wants them: each dense row cut in its own places.

The last piece keeps the row's index. Every other piece gets a new index, which it shares with the
glue column that leaves it, so the determinant keeps its sign under any symmetric reordering.
"""

import numpy as np
import scipy.sparse as sp

from stretchlib._checks import Array, Sparse

# Shorter pieces add glue faster than they save fill; longer ones fill in as cliques.
_PIECE_ENTRIES = 32


def cut_along(M: Sparse, rows: Array, position: Array) -> tuple[Sparse, Array]:
    """Cut `rows` into pieces of entries that are neighbours in `position`.

    Returns the stretched matrix, and positions for all of its indices.
    """
    entries, lengths, owners = _entries_of(M, rows)
    entries = entries[np.lexsort((position[M.indices[entries]], owners))]
    ranks = np.arange(len(entries)) - (lengths.cumsum() - lengths)[owners]
    ends = (ranks % _PIECE_ENTRIES == _PIECE_ENTRIES - 1) & (ranks < lengths[owners] - 1)
    joints = np.bincount(owners[ends], minlength=len(rows))
    stretched = _glued(M, rows, joints, entries, owners, ranks // _PIECE_ENTRIES)
    return stretched, np.concatenate([position, position[M.indices[entries[ends]]]])


def cut_into_blocks(
    M: Sparse, rows: Array, position: Array, width: int, blocks: int
) -> tuple[Sparse, Array]:
    """Cut `rows` after every `width` positions, keeping empty pieces so that glue stays local."""
    entries, _, owners = _entries_of(M, rows)
    pieces = np.minimum(position[M.indices[entries]] // width, blocks - 1)
    stretched = _glued(M, rows, np.full(len(rows), blocks - 1), entries, owners, pieces)
    return stretched, np.concatenate(
        [position, np.tile(width * np.arange(1, blocks) - 1, len(rows))]
    )


def _entries_of(M: Sparse, rows: Array) -> tuple[Array, Array, Array]:
    """Return where the entries of `rows` are stored, the rows' lengths, and each entry's row."""
    lengths = np.diff(M.indptr)[rows]
    owners = np.repeat(np.arange(len(rows)), lengths)
    offsets = M.indptr[rows] - (lengths.cumsum() - lengths)
    return np.arange(len(owners)) + offsets[owners], lengths, owners


def _glued(
    M: Sparse, rows: Array, joints: Array, entries: Array, owners: Array, pieces: Array
) -> Sparse:
    n, order = M.shape[0], M.shape[0] + joints.sum()
    first = n + joints.cumsum() - joints
    down = np.repeat(np.arange(n), np.diff(M.indptr))
    down[entries] = np.where(pieces < joints[owners], first[owners] + pieces, rows[owners])
    glue = np.arange(n, order)
    following = glue + 1
    following[(first + joints - 1 - n)[joints > 0]] = rows[joints > 0]
    ones = np.ones(len(glue), M.dtype)
    places = np.concatenate([down, glue, following]), np.concatenate([M.indices, glue, glue])
    return sp.csr_array((np.concatenate([M.data, ones, -ones]), places), shape=(order, order))
