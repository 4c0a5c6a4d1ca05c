"""Solve, check, refine; and when that is not enough, climb to a sturdier method."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stretchlib._checks import Array
from stretchlib.solver._equations import Equations, ldexp
from stretchlib.solver._factors import Breakdown, Factors
from stretchlib.solver._methods import Methods
from stretchlib.solver._structure import Structure

_MOST_REFINEMENTS = 8


def tolerance(dtype: np.dtype) -> float:
    """Return the ω to reach: the promised 100 ε, less room for ω's own rounding and for √2.

    The √2 comes in when the real and imaginary parts of a right side are solved apart.
    """
    return 64 * float(np.finfo(dtype).eps)


class Answer(NamedTuple):
    """Solutions, with the largest ω and the largest ‖x‖ / ‖scaled b‖ among them."""

    x: Array
    omega: float
    amplification: float


class Rung(NamedTuple):
    """One method's factors."""

    method: str
    factors: Factors


class Ladder:
    """The factors of one matrix by ever sturdier methods, each computed when first needed."""

    def __init__(self, equations: Equations, structure: Structure) -> None:
        self.equations = equations
        self.zero_pivots: list[Breakdown] = []
        self._methods = iter(Methods(equations, structure))
        self._has_border = len(structure._border()) > 0
        self._rungs: list[Rung] = []
        self._lock = threading.Lock()
        self.current = next(self._upwards(0), None)

    def _upwards(self, start: int) -> Iterator[Rung]:
        while True:
            with self._lock:
                while start == len(self._rungs) and self._extend():
                    pass
                if start == len(self._rungs):
                    return
                rung = self._rungs[start]
            yield rung
            start += 1

    def _extend(self) -> bool:
        """Try the next method; tell whether there was one."""
        name, build = next(self._methods, ("", None))
        if build is None:
            return False
        try:
            self._rungs.append(Rung(name, build()))
        except Breakdown as failure:
            if not failure.overflow:
                self.zero_pivots.append(failure.with_traceback(None))
        except MemoryError:
            if not self._rungs and not self.zero_pivots:
                raise
        return True

    def solve(
        self, b: Array, *, transposed: bool = False, unrefined_goal: float | None = None
    ) -> Answer:
        """Return the first answer that is accurate enough, or else the best of all.

        With `unrefined_goal`, the factors must reach that ω by themselves.
        """
        assert self.current is not None
        goal = unrefined_goal or tolerance(self.equations.dtype)
        steps = 0 if unrefined_goal else _MOST_REFINEMENTS
        answers: list[Answer] = []
        for rung in self._upwards(self._rungs.index(self.current)):
            answer = _refined(rung.factors, self.equations, b, transposed, steps)
            if answer.omega <= goal:
                with self._lock:
                    self.current = max(self.current, rung, key=self._rungs.index)
                return answer
            answers = [min([*answers, answer], key=lambda candidate: candidate.omega)]
            if transposed and (rung.method.endswith("columns stretched") or not self._has_border):
                break  # growth is ruled out; factors of the transpose are the better next try
        return answers[0]


def _refined(
    factors: Factors, equations: Equations, b: Array, transposed: bool, steps: int
) -> Answer:
    """Refine each column until its ω is small enough, or stops halving."""
    judge = equations.transposed if transposed else equations
    goal = tolerance(equations.dtype)
    x = factors.solve(b, equations.scale, transposed=transposed)
    if not steps:  # the factors are on trial, not the caller's solution
        return Answer(x, float(judge.own_residual(x, b).omega.max()), 0)
    check = judge.residual(x, b)
    if check.omega.max() > goal:  # the usual solve is spared storing its residual
        check = judge.residual(x, b, keep=True)
    r, shift, omega, amplification = check
    active = np.flatnonzero(omega > goal)
    for _ in range(steps):
        if not active.size:
            break
        chosen = slice(None) if active.size == b.shape[1] else active
        if transposed:
            right = (r[:, chosen] / judge.scale[:, None]).astype(b.dtype)
            better = factors.solve(right, equations.scale, transposed=True)
        else:
            better = factors.solve(r[:, chosen])
        if shift.any():
            better = ldexp(better, shift[chosen])
        np.add(better, x[:, chosen], out=better, where=omega[chosen] < np.inf)
        check = judge.residual(better, b[:, chosen], keep=True)
        improved, halved = check.omega < omega[chosen], check.omega <= omega[chosen] / 2
        if improved.all() and active.size == b.shape[1]:
            x, (r, shift, omega, amplification) = better, check
        else:
            for old, new in zip((x, r, shift, omega, amplification), (better, *check), strict=True):
                old[..., active[improved]] = new[..., improved]
        active = active[improved & halved & (check.omega > goal)]
    return Answer(x, float(omega.max()), float(amplification.max()))
