"""Run every benchmark, print the targets, and store the results that the book plots."""

import json
import os
import platform
import re
from collections.abc import Iterator
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any

from benchmarks import targets
from benchmarks.measure import MEMORY_CAP, TIME_CAP, measure
from benchmarks.solvers import SOLVERS, SPARSE_RIVALS
from benchmarks.systems import BALANCED, CORES, UNBALANCED, System

RESULTS = Path(__file__).parents[1] / "stretchlib/rivals/_results.json"
ORDERS = [1_000, 3_000, 10_000, 50_000, 200_000, 1_000_000]


def run(group: str, system: System, solver: str, cap: int = TIME_CAP) -> dict[str, Any]:
    """Measure one pair, and show it."""
    names = {"group": group, "system": system.name, "core": system.core, "n": system.n}
    record = names | {"solver": solver} | measure(system, solver, cap)
    print(*record.values(), sep="  ", flush=True)
    return record


def all_runs() -> Iterator[dict[str, Any]]:
    """Measure each solver on the shapes, along the orders, and on the grid."""
    for shape, n in BALANCED + UNBALANCED:
        for core in CORES:
            yield from (run("shapes", System(shape, n, core), solver) for solver in SOLVERS)
    for shape, core in [*(((2, 2, 2), core) for core in CORES), ((1, 1, 1), "ill-conditioned")]:
        for solver in SOLVERS:
            for n in ORDERS * (solver != "stretchlib from blocks"):
                yield (record := run("orders", System(shape, n, core), solver))
                if n >= 50_000 and record.get("failure", "").startswith(("over", "out of")):
                    break  # a larger order would only meet the cap again
    for solver in "stretchlib from CSC", *SPARSE_RIVALS:
        yield run("grid", System((200, 200), 40_000, "Neumann"), solver, cap=120)
    for n in 10**6, 10**7:
        yield run("large", System((1, 1, 1), n, "ill-conditioned"), "stretchlib")


def machine() -> dict[str, str]:
    """Describe what the figures depend on."""
    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = "numpy", "scipy", "numba", "kvxopt"
    return {
        "processor": f"{processor[0] if processor else platform.machine()}, {os.cpu_count()} cores",
        "software": f"Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in packages),
        "caps": f"{TIME_CAP} s (120 s on the grid) and {MEMORY_CAP // 2**30} GiB",
    }


def main() -> None:
    """Do it all."""
    runs, verdicts = list(all_runs()), []
    for name, value, sign, bound in chain(
        targets.from_runs(runs),
        targets.of_the_library(),
        targets.of_fill(),
        targets.of_starting(),
        targets.of_reading(),
    ):
        met = None if bound is None else bool(value <= bound if sign == "≤" else value >= bound)
        target = "" if bound is None else f"{sign} {bound}"
        verdicts.append(
            {"measure": name, "value": float(f"{value:.3g}"), "target": target, "met": met}
        )
        print(f"{name:55}{value:8.3g}  {target:6}", "MISSED" * (met is False), flush=True)

    def listed(records: list[dict[str, Any]]) -> str:
        return (
            "[\n" + ",\n".join(json.dumps(record, ensure_ascii=False) for record in records) + "\n]"
        )

    parts = json.dumps(machine()), listed(verdicts), listed(runs)
    RESULTS.write_text('{{"machine": {},\n"targets": {},\n"runs": {}}}\n'.format(*parts), "utf-8")


if __name__ == "__main__":
    main()
