"""A ladder of factors that also knows whether its matrix is singular."""

import threading
from contextlib import suppress
from functools import cached_property
from typing import NoReturn

import numpy as np
from numpy.linalg import LinAlgError

from stretchlib._checks import Array
from stretchlib.solver import _diagnosis as diagnosis
from stretchlib.solver._equations import Equations, Rescaled
from stretchlib.solver._ladder import Answer, Ladder, Rung, tolerance
from stretchlib.solver._structure import Structure, find_structure

# Below this order a trial solve is too cheap to do without.
_PROBE_ORDER = 20_000


class Vetted:
    """Factors of one matrix in one precision.

    A condition estimate costs several solves, so it is made only on suspicion: after a small
    pivot or a large solution. A matrix that then looks singular gets a second chance with its
    columns rescaled.
    """

    def __init__(self, equations: Equations) -> None:
        diagnosis.require_no_zero_row(equations)
        self.equations = equations
        self.structure: Structure = find_structure(equations.matrix)
        self.eps = float(np.finfo(equations.dtype).eps)
        self.ladder = Ladder(equations, self.structure)
        self._condition: float | None = None
        self._lock = threading.Lock()
        if self._factors_look_suspect():
            self._vet()

    @property
    def rung(self) -> Rung:
        """The factors in use."""
        assert self.ladder.current is not None
        return self.ladder.current

    def _is_large(self, amplification: float) -> bool:
        return amplification > self.eps**-0.6

    def _factors_look_suspect(self) -> bool:
        if self.ladder.current is None or self.ladder.zero_pivots:
            return True
        pivot = self.rung.factors.smallest_pivot
        if pivot is not None and self._is_large(1 / pivot):
            return True
        if pivot is not None and self.equations.n > _PROBE_ORDER:
            return False
        return self._is_large(self.ladder.solve(diagnosis.probe(self.equations)).amplification)

    def _vet(self) -> None:
        """Settle on a ladder and estimate its condition; raise if A is exactly singular."""
        with self._lock:
            if self._condition is not None:
                return
            plain, condition = self.ladder, self._condition_of(self.ladder)
            if condition * self.eps >= 1:
                diagnosis.require_structural_rank(self.equations.csr)
                for columns in diagnosis.column_scalings(self.equations):
                    with suppress(LinAlgError):  # scaling can flush entries to zero
                        rescaled = Ladder(Rescaled(self.equations, columns), self.structure)
                        if (estimate := self._condition_of(rescaled)) * self.eps < 1:
                            self.ladder, self._condition = rescaled, estimate
                            return
                if plain.current is not None:
                    diagnosis.require_no_exact_dependence(plain.current.factors, self.equations)
                if plain.current is None or plain.zero_pivots:
                    self._raise_singular()
            self._condition = condition

    def _condition_of(self, ladder: Ladder) -> float:
        if ladder.current is None:
            return np.inf
        # Spoiled factors would misjudge A; a checked solve climbs past them.
        if ladder.solve(diagnosis.probe(ladder.equations)).omega == np.inf:
            return np.inf
        estimate = diagnosis.scaled_condition(ladder.current.factors, ladder.equations)
        # After a zero pivot, other factors must clear A by more than their own rounding errors.
        return np.inf if ladder.zero_pivots and estimate * self.eps > 0.01 else estimate

    def _raise_singular(self) -> NoReturn:
        if not self.ladder.zero_pivots:
            raise LinAlgError("A could not be factored: every elimination overflowed")
        columns = [fault.column for fault in self.ladder.zero_pivots]
        known = [column for column in columns if column is not None and column < self.equations.n]
        where = f" in column {known[0]}, which depends on other columns" if known else ""
        raise LinAlgError(f"A is singular: elimination found no nonzero pivot{where}")

    def solve(self, b: Array, transposed: bool) -> tuple[Array, str | None]:
        """Return x, and what is wrong with it if anything is."""
        ladder = self.ladder
        answer = self._answer(ladder, b, transposed)
        inaccurate = answer.omega > tolerance(b.dtype)
        if inaccurate or self._is_large(answer.amplification):
            self._vet()
        if ladder is not self.ladder:
            answer = self._answer(self.ladder, b, transposed)
        if transposed and answer.omega > tolerance(b.dtype):
            # Pivots that suit the rows of A need not suit its columns.
            with suppress(LinAlgError):
                return self._of_transpose.solve(b, transposed=False)
        return answer.x, self._complaint(answer)

    @cached_property
    def _of_transpose(self) -> "Vetted":
        return Vetted(self.equations.transposed)

    def _answer(self, ladder: Ladder, b: Array, transposed: bool) -> Answer:
        equations = ladder.equations
        if not isinstance(equations, Rescaled):
            return ladder.solve(b, transposed=transposed)
        if not transposed:
            answer = ladder.solve(b)
            return answer._replace(x=equations.unscaled(answer.x))
        answer = ladder.solve(equations.unscaled(b), transposed=True)
        # Scaling b may have rounded it, so the caller's equations have the last word.
        omega = self.equations.transposed.residual(answer.x, b).omega.max()
        return answer._replace(omega=float(omega))

    def singularity(self) -> str | None:
        """Return a complaint if A has been found singular to working precision."""
        if self._condition is None or self._condition * self.eps < 1:
            return None
        return (
            f"A is singular to working precision ({self.equations.dtype}): after scaling, its "
            f"condition number is about {self._condition:.1e}, so the result may have no correct "
            "digit. Look for a missing constraint or a repeated equation"
        )

    def _complaint(self, answer: Answer) -> str | None:
        singular = self.singularity()
        if answer.omega <= tolerance(self.equations.dtype):
            return singular
        figure = f"the backward error is {answer.omega:.1e}, where {100 * self.eps:.1e} is promised"
        if singular:
            return f"{singular}; {figure}"
        limits, size = np.finfo(answer.x.dtype), abs(answer.x).max(axis=0)
        if not np.isfinite(size).all() or (size < limits.tiny / limits.eps).any():
            return f"{figure}: x overflows or underflows {answer.x.dtype}. Rescale b"
        return f"{figure}: growth or bad scaling spoiled every factorization that was tried"

    def _climb_to_sound_factors(self) -> str | None:
        """Climb to factors that are accurate with no refinement; complain if there are none."""
        self._vet()
        equations = self.ladder.equations
        goal = min(max(100, equations.n) * self.eps, self.eps**0.5)
        judge = self.ladder.solve(diagnosis.probe(equations), unrefined_goal=goal)
        if judge.omega > goal:
            spoiled = f"the factors have a backward error of {judge.omega:.1e}, from growth"
            return self.singularity() or spoiled
        return self.singularity()

    def _column_scales(self) -> Array:
        equations = self.ladder.equations
        return equations.columns if isinstance(equations, Rescaled) else np.ones(equations.n)

    def cond(self) -> float:
        """Estimate ‖A‖₁ ‖A⁻¹‖₁."""
        self._climb_to_sound_factors()
        sizes = abs(self.equations.csr).astype(float)
        largest = sizes.max()
        sizes.data /= largest
        columns, rows = self._column_scales(), self.ladder.equations.scale
        # A's size goes to whichever scaling can absorb it without overflow.
        if isinstance(self.ladder.equations, Rescaled):
            columns = columns * largest
        else:
            rows = rows * largest
        inverse = diagnosis.inverse_norm(self.rung.factors, self.equations.dtype, columns, rows, 1)
        return float(sizes.sum(axis=0).max()) * inverse

    def slogdet(self) -> tuple[complex, float, str | None]:
        """Return the sign and logarithm of the determinant, and any complaint."""
        complaint = self._climb_to_sound_factors()
        sign, entries = self.rung.factors.diagonal()
        entries = entries.astype(np.promote_types(entries.dtype, float))
        sizes = abs(entries)
        phase = sign * np.prod(entries / sizes)
        powers = np.log2(self.ladder.equations.scale).sum() + np.log2(self._column_scales()).sum()
        return phase / abs(phase), float(np.log(sizes).sum() - np.log(2) * powers), complaint
