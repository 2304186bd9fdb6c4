"""What the benchmarks share: the examples, a CPU clock and Markdown tables."""

import resource
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from allpass.design import Core, Spec, design_filter, load_spec, quantise
from allpass.hdl import make_core

Result = TypeVar("Result")


def example(name: str, **keys: Any) -> Spec:
    return load_spec(Path(__file__).parents[1] / "examples" / f"{name}.toml").replace(**keys)


def core_of(spec: Spec) -> Core:
    quantised = quantise(design_filter(spec), spec.hardware)
    return make_core(quantised.design, quantised.bits, spec.hardware)


def timed(work: Callable[..., Result], *arguments: Any, repeats: int = 1) -> tuple[Result, float]:
    """The result, and the least CPU seconds that this process and its children took for it."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    runs = []
    for _ in range(repeats):
        start = clock()
        result = work(*arguments)
        runs.append((result, clock() - start))
    return min(runs, key=lambda run: run[1])


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would include the parent's peak from before the exec.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def table(columns: str, rows: Iterable[Iterable[object]]) -> None:
    """Prints each row as it comes. `columns` are separated by bars."""
    print(f"\n| {columns} |\n" + "|---" * (columns.count("|") + 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
