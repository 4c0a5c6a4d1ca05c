"""The ``stretchlib`` command."""

import argparse
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.linalg import LinAlgWarning

import stretchlib as sl
from stretchlib._checks import Array, Sparse, as_sparse, as_vectors
from stretchlib.solver import backward_error

_FAILED, _MISUSED, _DOUBTFUL = 1, 2, 3


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_MISUSED, f"stretchlib: error: {message} (see {self.prog} --help)\n")


def _parser() -> _Parser:
    parser = _Parser(prog="stretchlib", description=sl.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=sl.__version__)
    commands = parser.add_subparsers(required=True, metavar="{solve,inspect}")
    solve = commands.add_parser("solve", help="solve A x = b", allow_abbrev=False)
    inspect = commands.add_parser("inspect", help="would stretching help?", allow_abbrev=False)
    for command in solve, inspect:
        command.add_argument("A", type=Path, help="Matrix Market, .npz, .npy, .mat or a table")
    solve.add_argument("b", type=Path, nargs="?", help="right sides (default: from a known x)")
    solve.add_argument("-o", "--output", type=Path, help="where to write x: text, .csv, .npy, .mtx")
    inspect.add_argument("--plot", type=Path, help="draw the patterns before and after, as .png")
    solve.set_defaults(run=_solve)
    inspect.set_defaults(run=_inspect)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            # An answer in doubt is a failure here: a script would not see a warning.
            warnings.simplefilter("error", LinAlgWarning)
            options.run(options)
    except KeyboardInterrupt:
        print("stretchlib: interrupted", file=sys.stderr)
        return 130
    except (OSError, ValueError, TypeError, MemoryError, OverflowError, LinAlgWarning) as error:
        named = isinstance(error, OSError) and error.filename
        cause = f"{error.filename}: {error.strerror}" if named else str(error) or "out of memory"  # type: ignore[union-attr]
        print("stretchlib: error:", *cause.split(), file=sys.stderr)
        return _DOUBTFUL if isinstance(error, LinAlgWarning) else _FAILED
    return 0


def _square_matrix(path: Path) -> Sparse:
    A: Sparse = sl.read_matrix(path)
    # A header may claim any order; do not allocate for rows that cannot all have an entry.
    if sp.issparse(A) and A.shape[0] > max(A.nnz, 10**6):
        raise ValueError(f"A is singular: it has {A.shape[0]} rows and only {A.nnz} entries")
    return as_sparse(A, "A")


def _solve(options: argparse.Namespace) -> None:
    A = _square_matrix(options.A)
    n = A.shape[0]
    known = np.random.default_rng(0).uniform(1, 2, n).astype(A.dtype)
    b = A @ known if options.b is None else sl.read_matrix(options.b)
    if b.shape == (1, n):
        b = b.T
    if b.shape[0] != n:
        raise ValueError(f"b has {b.shape[0]} rows, but A has {n}")
    b = as_vectors(b, n, "b")
    start = time.perf_counter()
    factors = sl.factor(A)
    x = factors.solve(b)
    seconds = time.perf_counter() - start
    if options.output:
        with _replacing(options.output) as draft:
            _write(draft, x if x.ndim == 2 else x[:, None])
    print(f"matrix: {n} x {n}, {A.nnz} nonzeros, {A.dtype}")
    if b.ndim == 2 and b.shape[1] != 1:
        print(f"right sides: {b.shape[1]}")
    print(f"method: {factors.method}")
    print(f"backward error: {backward_error(A, x, b):.1e}")
    if options.b is None:
        error = abs(x - known).max(initial=0) / abs(known).max(initial=1)
        print(f"relative error against a known x: {error:.1e}")
    print(f"time: {seconds:.3g} s, with the loading of the kernels")


def _write(path: Path, x: Array) -> None:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix in (".npz", ".mat") or (suffix in (".npy", ".mtx") and path.suffix.lower() == ".gz"):
        raise ValueError(f"cannot write {path.name}; use .txt, .csv, .npy or .mtx")
    if suffix not in (".npy", ".mtx"):
        # Nine digits would restore a float32, but not its value when read as a float64.
        cell = "%.17g%+.17gj" if x.dtype.kind == "c" else "%.17g"
        np.savetxt(path, x, fmt=("," if suffix == ".csv" else " ").join([cell] * x.shape[1]))
        return
    with path.open("wb") as stream:
        if suffix == ".npy":
            np.save(stream, x[:, 0] if x.shape[1] == 1 else x)
        else:
            scipy.io.mmwrite(stream, x, symmetry="general")


def _inspect(options: argparse.Namespace) -> None:
    from stretchlib.solver import inspect

    inspection = inspect(_square_matrix(options.A))
    if options.plot:
        import matplotlib

        matplotlib.use("Agg")
        from stretchlib import plots

        axes = plots.before_and_after(inspection)
        with _replacing(options.plot) as draft:
            axes[0].figure.savefig(draft, format=draft.suffix[1:] or "png")  # type: ignore[union-attr]
    print(inspection)


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    """Yield a draft that takes the place of `path` only once it is whole."""
    if path.exists() and not path.is_file():
        yield path  # a device or a pipe cannot be replaced
        return
    try:
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".stretchlib-") as folder:
            yield Path(folder, path.name)
            os.replace(Path(folder, path.name), target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
