"""NumPy's, SciPy's and MATLAB's own files, with their claimed sizes checked first."""

import io
import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from stretchlib._checks import Array, Sparse, require_valid_indices

_BEST_DEFLATION = 1032
_MAT_HEADER = 128


@contextmanager
def _damage_named(kind: str) -> Iterator[None]:
    """Turn the many errors that a damaged file draws from its reader into one."""
    try:
        yield
    except (
        OSError, EOFError, LookupError, TypeError, ArithmeticError, RuntimeError, SyntaxError,
        struct.error, zlib.error, zipfile.BadZipFile, scipy.io.matlab.MatReadError,
    ) as error:  # fmt: skip
        raise ValueError(f"the {kind} file is truncated or damaged: {error}") from None


def read_npy(data: bytes) -> Array:
    """Read one dense array."""
    with _damage_named(".npy"):
        _check_npy(io.BytesIO(data), len(data))
        return _as_matrix(np.load(io.BytesIO(data), allow_pickle=False))


def _check_npy(stream: IO[bytes], size: int) -> None:
    formats = np.lib.format
    try:
        old = formats.read_magic(stream) == (1, 0)
        shape, _, dtype = (formats.read_array_header_1_0 if old else formats.read_array_header_2_0)(
            stream
        )
    except Exception as error:  # the header is Python source, and fails in the tokenizer's ways
        raise EOFError(error) from None
    if dtype.hasobject:
        raise ValueError(
            "it holds pickled objects, which are never loaded; save a sparse matrix with "
            "scipy.sparse.save_npz"
        )
    if math.prod(shape) * dtype.itemsize > size - stream.tell():
        raise EOFError(f"its header claims an array of shape {shape}, more than it can hold")


def read_npz(data: bytes) -> Array | Sparse:
    """Read SciPy's sparse format, or an archive of one dense array."""
    with _damage_named(".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise ValueError("this is a spreadsheet (Excel or OpenDocument); export it as CSV")
        if not all(name.endswith(".npy") for name in names):
            raise ValueError("this is a zip archive, not a .npz file; unpack it")
        for member in archive.infolist():
            with archive.open(member) as stream:
                _check_npy(stream, min(member.file_size, _BEST_DEFLATION * len(data)))
        if "format.npy" in names:
            return _as_matrix(sp.load_npz(io.BytesIO(data)))
        if len(names) != 1:
            raise ValueError(
                f"it holds {len(names)} arrays ({', '.join(names)}); save one matrix with "
                "scipy.sparse.save_npz or numpy.save"
            )
        return read_npy(archive.read(names[0]))


def read_mat(data: bytes) -> Array | Sparse:
    """Read SuiteSparse's ``Problem.A``, or the only matrix."""
    with _damage_named("MATLAB"):
        _check_mat(data)
        variables = scipy.io.loadmat(io.BytesIO(data), spmatrix=False)
        problem = variables.get("Problem")
        if isinstance(problem, np.ndarray) and "A" in (problem.dtype.names or ()):
            return _as_matrix(problem["A"].flat[0])
    numeric = {
        name: value
        for name, value in variables.items()
        if not name.startswith("__") and value.dtype.kind in "biufc"
    }
    if len(numeric) != 1:
        found = f"{len(numeric)} matrices ({', '.join(numeric)})" if numeric else "no matrix"
        raise ValueError(f"it holds {found}; save one alone, or choose with scipy.io.loadmat")
    return _as_matrix(*numeric.values())


def _check_mat(data: bytes) -> None:
    if b"MAT-file" in data[:32]:
        order, place = "<" if data[126:_MAT_HEADER] == b"IM" else ">", _MAT_HEADER
        while place < len(data):
            place += 8 + struct.unpack_from(order + "II", data, place)[1]
        if place > len(data):
            raise EOFError(f"its headers claim {place} bytes, but it has {len(data)}")
    for name, shape, kind in scipy.io.whosmat(io.BytesIO(data)):
        if kind not in ("sparse", "logical") and math.prod(shape) > _BEST_DEFLATION * len(data):
            raise EOFError(f"its header claims {name} of shape {shape}, more than it can hold")


def _as_matrix(value: Any) -> Array | Sparse:
    if value.dtype.kind not in "biufc":
        raise ValueError(f"it holds {value.dtype}, not numbers")
    if value.ndim > 2:
        raise ValueError(f"it holds an array of shape {value.shape}, not a matrix")
    if sp.issparse(value):
        require_valid_indices(value, "the matrix")
        value = getattr(sp, f"{value.format}_array")(value)
    return value if value.ndim == 2 else value.reshape(-1, 1)
