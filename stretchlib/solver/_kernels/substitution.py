"""Solve with the factors from `elimination`, stretching and squeezing on the way.

Vectors have k columns. The work array z has a row for each step, and a window's width of spare
rows after them.
"""

from typing import Any

from numpy import uint64

from stretchlib._checks import Array
from stretchlib.solver._kernels.compiling import Size, count, inline, kernel, magnitude, zeros


@inline
def _equation(block: int, phase: int, blocks: int, n: int, sizes: Any) -> int:
    """Return the equation whose right side enters with this step's row, or -1 for none."""
    w = count(sizes.w)
    if phase >= w:
        return n + phase - w if block == blocks - 2 else -1
    i = block * w + phase + count(sizes.l)
    return i if i < n else -1


@inline
def _first_equation(row: int, blocks: int, n: int, sizes: Any) -> int:
    """Return the same for a row that is in the window from the start."""
    l = count(sizes.l)
    return row if row < l else n + row - l if blocks == 1 else -1


@inline
def _unknown(block: int, phase: int, blocks: int, n: int, sizes: Any) -> int:
    """Return the unknown that this step eliminates, or -1 for glue and padding."""
    w = count(sizes.w)
    if phase >= w:
        return n + phase - w if block == blocks - 1 else -1
    j = block * w + phase
    return j if j < n else -1


@inline
def _column(step: Any, j: int, steps: int, sizes: Any) -> Any:
    """Return the column of the stretched matrix in which ``U[step, j]`` stands."""
    dense = j > count(sizes.w) + count(sizes.d)
    return uint64(steps + j - count(sizes.width)) if dense else step + uint64(j)


@inline
def _load(z: Array, row: Any, b: Array, i: int, scale: Array, k: Size) -> None:
    for c in range(count(k)):
        z[row, c] = b[uint64(i), c] * scale[uint64(i)] if i >= 0 else 0


@inline
def _flushed(value: Any, tiny: Any) -> Any:
    return value - value if magnitude(value) < tiny else value


@kernel
def substitute(
    L: Array, U: Array, pivots: Array, scale: Array, sizes: Any, tiny: Any,
    b: Array, k: Size, z: Array, x: Array,
) -> None:  # fmt: skip
    """Solve A x = b, flushing to zero what decays below `tiny`."""
    d, w, last = count(sizes.d), count(sizes.w), count(sizes.l) + count(sizes.d)
    n, steps = len(b) - d, len(pivots)
    blocks = steps // (w + d)
    top = zeros(z, sizes.one, k)[0]
    for row in range(last):
        _load(z, uint64(row), b, _first_equation(row, blocks, n, sizes), scale, k)
    for block in range(blocks):
        for phase in range(w + d):
            step = uint64(block * (w + d) + phase)
            _load(z, step + uint64(last), b, _equation(block, phase, blocks, n, sizes), scale, k)
            pivot = step + uint64(pivots[step])
            for c in range(count(k)):
                top[c] = _flushed(z[pivot, c], tiny)
            for c in range(count(k)):
                z[pivot, c] = z[step, c]
            for c in range(count(k)):
                z[step, c] = top[c]
            for i in range(last):
                multiplier = L[step, i]
                for c in range(count(k)):
                    z[step + uint64(i + 1), c] -= multiplier * top[c]

    for row in range(steps, len(z)):
        _load(z, uint64(row), b, -1, scale, k)
    for block in range(blocks - 1, -1, -1):
        for phase in range(w + d - 1, -1, -1):
            step = uint64(block * (w + d) + phase)
            for c in range(count(k)):
                top[c] = z[step, c]
            # The newest unknown comes last, so the rest of the sum need not wait for it.
            for j in range(w + 2 * d, 0, -1):
                source = _column(step, j, steps, sizes)
                entry = U[step, uint64(j)]
                for c in range(count(k)):
                    top[c] -= entry * z[source, c]
            reciprocal = U.dtype.type(1) / U[step, 0]
            for c in range(count(k)):
                z[step, c] = _flushed(top[c] * reciprocal, tiny)
            unknown = _unknown(block, phase, blocks, n, sizes)
            if unknown >= 0:
                for c in range(count(k)):
                    x[uint64(unknown), c] = z[step, c]


@kernel
def substitute_transposed(
    L: Array, U: Array, pivots: Array, scale: Array, sizes: Any, tiny: Any,
    b: Array, k: Size, z: Array, x: Array,
) -> None:  # fmt: skip
    """Solve Aᵗ x = b: the steps of `substitute`, each transposed, in reverse order."""
    d, w, last = count(sizes.d), count(sizes.w), count(sizes.l) + count(sizes.d)
    n, steps = len(b) - d, len(pivots)
    blocks = steps // (w + d)
    top = zeros(z, sizes.one, k)[0]
    for row in range(len(z)):
        for c in range(count(k)):
            z[row, c] = 0
    for block in range(blocks):
        for phase in range(w + d):
            step = uint64(block * (w + d) + phase)
            unknown = _unknown(block, phase, blocks, n, sizes)
            for c in range(count(k)):
                total = z[step, c] + b[uint64(unknown), c] if unknown >= 0 else z[step, c]
                z[step, c] = top[c] = _flushed(total / U[step, 0], tiny)
            for j in range(1, w + 2 * d + 1):
                target = _column(step, j, steps, sizes)
                entry = U[step, j]
                for c in range(count(k)):
                    z[target, c] -= entry * top[c]

    for block in range(blocks - 1, -1, -1):
        for phase in range(w + d - 1, -1, -1):
            step = uint64(block * (w + d) + phase)
            for c in range(count(k)):
                top[c] = z[step, c]
            for i in range(last):
                multiplier = L[step, i]
                for c in range(count(k)):
                    top[c] -= multiplier * z[step + uint64(i + 1), c]
            pivot = step + uint64(pivots[step])
            for c in range(count(k)):
                z[step, c] = z[pivot, c]
                z[pivot, c] = _flushed(top[c], tiny)
            _store(x, _equation(block, phase, blocks, n, sizes), z, step + uint64(last), scale, k)
    for row in range(last):
        _store(x, _first_equation(row, blocks, n, sizes), z, uint64(row), scale, k)


@inline
def _store(x: Array, i: int, z: Array, row: Any, scale: Array, k: Size) -> None:
    if i >= 0:
        for c in range(count(k)):
            x[uint64(i), c] = z[row, c] * scale[uint64(i)]
