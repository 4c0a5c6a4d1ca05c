"""How one source is compiled both for any size and for fixed small ones.

A kernel takes each size either as an int or as a tuple of that length. A tuple's length is part
of its numba type, so the compiler sees a constant, unrolls the short loops and keeps the active
window in registers; and, unlike a closure, the result can be cached on disk.

numba's cache watches only the file of the kernel itself: after editing this one, delete
__pycache__.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

Size: TypeAlias = int | tuple[int, ...]

# Fused multiply-adds only: reassociation would undo compensated sums, and NaNs must survive.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
# Parts of kernels allocate nothing, and counting references would keep arrays out of registers.
INLINE = _OPTIONS | {"forceinline": True, "_nrt": False}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and cache on disk if some cache folder can be written."""
    # The cache does not record whether its code checks bounds.
    if not numba.config.BOUNDSCHECK:
        try:
            return numba.njit(cache=True, **_OPTIONS)(function)
        except RuntimeError:
            pass
    return numba.njit(**_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a part of a kernel, for LLVM to paste into its callers."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **INLINE)(function)


def count(size: Size) -> int:
    """Return the number that a size stands for."""
    return len(size) if isinstance(size, tuple) else size


@overload(count, jit_options=INLINE)
def _count(size: Any) -> Any:
    def constant(size: Any) -> int:
        return len(size)

    def variable(size: Any) -> int:
        # Knowing the sign, LLVM drops the test for negative indices that blocks vectorisation.
        return size & 0x3FFFFFFF

    return constant if isinstance(size, types.BaseTuple) else variable


def zeros(like: Any, rows: Size, columns: Size) -> Any:
    """Return a zero matrix of the type of `like`: on the stack, if its size is fixed."""
    return np.zeros((count(rows), count(columns)), like.dtype)


# Pasted in by numba, not by LLVM, so that the stack space lives as long as the caller does.
@overload(zeros, inline="always")
def _zeros(like: Any, rows: Any, columns: Any) -> Any:
    def on_stack(like: Any, rows: Any, columns: Any) -> Any:
        return numba.carray(_stack(like, rows, columns), (len(rows), len(columns)))

    def on_heap(like: Any, rows: Any, columns: Any) -> Any:
        return np.zeros((count(rows), count(columns)), like.dtype)

    fixed = isinstance(rows, types.BaseTuple) and isinstance(columns, types.BaseTuple)
    return on_stack if fixed else on_heap


@intrinsic
def _stack(typing: Any, like: Any, rows: Any, columns: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        entry = context.get_data_type(like.dtype)
        block = cgutils.ir.ArrayType(entry, max(len(rows) * len(columns), 1))
        return builder.bitcast(cgutils.alloca_once(builder, block, zfill=True), entry.as_pointer())

    return types.CPointer(like.dtype)(like, rows, columns), generate


def magnitude(value: Any) -> Any:
    """Return |re| + |im|, LAPACK's cheap stand-in for the modulus."""
    return abs(value.real) + abs(value.imag)


@overload(magnitude, jit_options=INLINE)
def _magnitude(value: Any) -> Any:
    def of_complex(value: Any) -> Any:
        return abs(value.real) + abs(value.imag)

    def of_real(value: Any) -> Any:
        return abs(value)

    return of_complex if isinstance(value, types.Complex) else of_real
