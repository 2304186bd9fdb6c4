"""A sweep over word lengths and sizes, which keeps each finished point and resumes."""

import hashlib
import itertools
import json
import logging
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import nullcontext, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ...design.errors import InputError, ToolError
from ...design.files.documents import read_document, write_document
from ...design.files.stored import load_design, save_design
from ...design.files.text import FilePath
from ...design.filter.design import Design
from ...design.progress import Progress, silent
from ...design.spec.opening import for_target, open_spec
from ...design.spec.parse import Spec
from ..builds.designing import refuse_losses
from ..builds.folder import publish, stage_in
from ..builds.lock import locked
from ..builds.ownership import SWEEP_FILES, SWEEP_POINTS
from .points import Outcome, Row, design_point, failure, measure_point
from .results import Sweep
from .workers import local_processes

__all__ = ["Sweep", "sweep"]

log = logging.getLogger(__name__)

MAX_POINTS = 10_000


def parse_values(option: str, text: str | None) -> list[int] | None:
    """The values of `8`, `8:16`, `8:16:2` or a list of those with commas."""
    if text is None:
        return None
    values: list[int] = []
    for part in text.replace(" ", "").split(","):
        found = re.fullmatch(r"(\d{1,4})(?::(\d{1,4})(?::([1-9]\d{0,3}))?)?", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(
                f"{option} {text}: write FROM:TO with FROM up to TO, such as 8:16, or FROM:TO:STEP, "
                "or 8,12,16"
            )
        values += range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))
    return values


def sweep(
    spec: Spec | FilePath,
    folder: FilePath,
    *,
    coefficient_bits: Iterable[int] | None = None,
    data_bits: Iterable[int] | None = None,
    tune_bits: Iterable[int] | None = None,
    order: Iterable[int] | None = None,
    degree: Iterable[int] | None = None,
    target: str | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Quantise at every combination of the given values, and write `sweep.csv` and `sweep.png` in `folder`.

    With `target`, each point is placed and routed. A point that fails is a row with its reason. Finished
    points stay in `folder/sweep-points`, and are not done again. The default `executor` starts a process for
    each core, so a script needs the usual `if __name__ == "__main__":` around this call.
    """
    folder = Path(folder)
    given = {
        "order": order,
        "degree": degree,
        "data_bits": data_bits,
        "tune_bits": tune_bits,
        "coefficient_bits": coefficient_bits,
    }
    axes = {key: sorted(set(map(int, values))) for key, values in given.items() if values is not None}
    count = math.prod(map(len, axes.values()))
    if not axes or not count:
        raise InputError("nothing to sweep; give --coefficient-bits 8:16, or another key's values")
    if count > MAX_POINTS:
        raise InputError(f"the sweep has {count:,} points, and the limit is {MAX_POINTS:,}; narrow it")
    loaded = open_spec(spec)
    if target is not None:
        from ...design.device import find_target
        from ..builds.cell_names import refuse_cell_name

        device = find_target(target)
        refuse_cell_name(loaded.name, device)
        loaded, target = for_target(loaded, device), device.name
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    work = _Points(loaded, points, folder / SWEEP_POINTS, target, progress)

    def result() -> Sweep:
        rows = tuple(work.rows[index] for index in sorted(work.rows))
        return Sweep(name=loaded.name, folder=folder, axes=tuple(axes), target=target, rows=rows)

    with locked(folder):
        refuse_losses(spec, folder, SWEEP_FILES)
        if work.store.exists() and not work.store.is_dir():
            raise InputError(f"{work.store} is not a folder; move or delete it, or choose another folder")
        try:
            with nullcontext(executor) if executor else local_processes() as workers:
                work.run(workers)
        except KeyboardInterrupt as stop:
            if work.rows:
                _publish(result(), with_plot=False)
            stop.add_note(f"{len(work.rows)} of {count} points are kept; the same command resumes")
            raise
        finished = result()
        progress("drawing the plot")
        _publish(finished, with_plot=True)
    if work.broken and not any("error" in row for row in finished.rows):
        raise ToolError(f"no point of the sweep could run: {work.broken}")
    return finished


def _publish(result: Sweep, *, with_plot: bool) -> None:
    """Put the table, and perhaps the plot, in place of an earlier sweep's."""
    with stage_in(result.folder) as stage:
        staged = replace(result, folder=stage)
        staged.write_csv()
        if with_plot:
            staged.write_plot()
        publish(stage, result.folder, lambda name: name in SWEEP_FILES)


class _Points:
    """The points of one sweep on their way through an executor. Those of one size share a design."""

    def __init__(
        self,
        spec: Spec,
        points: Sequence[Mapping[str, int]],
        store: Path,
        target: str | None,
        progress: Progress,
    ) -> None:
        self.points, self.store, self.target, self.progress = points, store, target, progress
        self.spec = spec
        self.rows: dict[int, Row] = {}
        self.broken: str | None = None
        self.specs: dict[int, Spec] = {}
        self.pending: dict[Future[Outcome], tuple[Path, list[int]]] = {}
        # Not `concurrent.futures.wait`: Ctrl-C inside it leaves futures locked, and the pool never ends.
        self.finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        refusals = []
        for index, point in enumerate(points):
            try:
                self.specs[index] = spec.replace(**point)
            except InputError as error:
                refusals.append(error)
                self._finish(index, failure(error).row)
        if not self.specs:
            raise refusals[0]

    def _file(self, kind: str, spec: Spec, *more: Any) -> Path:
        """Named after all that decides the result, so that a changed spec never meets an old point."""
        facts = [
            version("allpass"),
            spec.name,
            spec.filter.model_dump(mode="json"),
            spec.hardware.model_dump(),
            *more,
        ]
        key = hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:20]
        return self.store / f"{kind}-{key}.json"

    def _finish(self, index: int, row: Row) -> None:
        hardware = self.spec.hardware
        fixed = {"data_bits": hardware.data_bits, "tune_bits": hardware.tune_bits}
        self.rows[index] = fixed | row | dict(self.points[index])

    def run(self, executor: Executor) -> None:
        sizes: dict[tuple[tuple[str, int], ...], list[int]] = {}
        for index, spec in self.specs.items():
            try:
                self._finish(index, dict(read_document(self._file("point", spec, self.target))["row"]))
            except (InputError, LookupError, TypeError, ValueError):
                size = tuple(item for item in self.points[index].items() if item[0] in ("order", "degree"))
                sizes.setdefault(size, []).append(index)
        if kept := len(self.specs) - sum(map(len, sizes.values())):
            log.info("resuming: %d of %d points are already done", kept, len(self.points))
        try:
            for size, indices in sizes.items():
                # The size search leaves room for the spec's word length, which a sweep of that replaces.
                free = {"coefficient_bits": None} if "coefficient_bits" in self.points[0] else {}
                spec = self.spec.replace(**dict(size), **free)
                file, design = self._file("design", spec), None
                with suppress(InputError):
                    design = load_design(file)
                if design:
                    self._measure(executor, design, indices)
                else:
                    self._submit(executor, file, indices, design_point, spec)
            while self.pending:
                self.progress(f"{len(self.rows)} of {len(self.points)} points done")
                self._collect(executor, self.finished.get())
        finally:
            for future in self.pending:
                future.cancel()

    def _measure(self, executor: Executor, design: Design, indices: list[int]) -> None:
        for index in indices:
            spec = self.specs[index]
            file = self._file("point", spec, self.target)
            self._submit(executor, file, [index], measure_point, spec, design, self.target)

    def _submit(self, executor: Executor, file: Path, indices: list[int], *task: Any) -> None:
        try:
            future = executor.submit(*task)
        except Exception as error:  # A pool whose worker was killed takes no more work.
            future = Future()
            future.set_exception(error)
        self.pending[future] = file, indices
        if future.done():  # An executor may do the work at once, and the next point may be interrupted.
            self._collect(executor, future)
        else:
            future.add_done_callback(self.finished.put)

    def _collect(self, executor: Executor, future: Future[Outcome]) -> None:
        file, indices = self.pending.pop(future)
        try:
            outcome = future.result()
        except Exception as error:
            outcome = failure(error)
        if outcome.design:
            save_design(outcome.design, file)
            self._measure(executor, outcome.design, indices)
            return
        for index in indices:
            if outcome.lasting:
                write_document(self._file("point", self.specs[index], self.target), {"row": outcome.row})
            else:
                self.broken = outcome.row["reason"]
            self._finish(index, outcome.row)
