"""The steps of a build, and what each leaves in its folder."""

import logging
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ... import boards, hdl, sim
from ...boards.bitstream import check_transfers
from ...boards.catalog import find_board
from ...boards.toolchain.synthesis import read_verilog
from ...boards.toolchain.targets import Target, find_target
from ...design.errors import AllpassError, InputError, RequirementError
from ...design.files.documents import read_document, write_document
from ...design.files.stored import core_json, load_core, load_design, save_core, save_design
from ...design.files.text import FilePath
from ...design.files.writing import refuse_overwrite, write_text
from ...design.filter.design import Design
from ...design.network.core import Core
from ...design.progress import Progress, silent
from ...design.quantise import quantise
from ...design.search.optimise import design_filter
from ...design.spec.load import spec_inputs
from ...design.spec.parse import Spec
from ...sim.bench.long_run import check_samples
from ..handover import handover_files
from ..report import render_report
from .choices import choices_for, first_to_pass, structure_of
from .designing import describe, for_target, open_spec, warn_of_doubts
from .folder import FAILED, RESULTS, digest, discard, publish, refuse_foreign, relocated, stage_in

log = logging.getLogger(__name__)

VERIFICATION, SYNTHESIS = RESULTS
NETLIST_TARGET = "ecp5-25k"


@dataclass(frozen=True, kw_only=True)
class Build:
    """What a build's folder holds."""

    folder: Path
    core: Core
    design: Design | None
    """The floating-point design. None if the folder's `design.json` is no longer this core's."""
    verification: Mapping[str, Any] | None = None
    """The keys of `verification.json`; after `verify_build`, those of that run."""
    synthesis: Mapping[str, Any] | None = None
    """The keys of `synthesis.json`."""
    notes: tuple[str, ...] = ()
    """What verification and synthesis have just found, for people."""

    def as_json(self) -> dict[str, Any]:
        results = {"folder": self.folder, "verification": self.verification, "synthesis": self.synthesis}
        return {"format": 1, **core_json(self.core), **results}

    def summary(self) -> str:
        core = self.core
        words = (
            f"{structure_of(core)}, {core.coefficient_bits} coefficient bits, {core.data_bits} in, "
            f"{core.output_bits} out, {core.state_bits} of state; interval {core.interval}, "
            f"latency {core.latency}"
        )
        unverified = [] if self.verification else [f"not verified: run `allpass verify {self.folder}`"]
        wrote = f"wrote {self.folder / core.name}.v; open {self.folder / 'report.html'}"
        return "\n".join([describe(core.design), words, *unverified, *self.notes, wrote])


def build(
    spec: Spec | FilePath,
    folder: FilePath,
    *,
    verify: bool = True,
    samples: int | None = None,
    target: str | Target | None = None,
    board: str | boards.Board | None = None,
    seed: int = 1,
    progress: Progress = silent,
) -> Build:
    """Design, quantise, write the Verilog and its report, verify, and route for a target or a board.

    `folder` changes only if every step passes. When verification, fit or timing fails, the files of the
    attempt go to `folder/failed-build`, and `RequirementError` is raised. With `structure = "auto"`, a
    core that misses `clock_mhz` is first followed by the faster choices.
    """
    folder, (target, board) = Path(folder), _device(target, board)
    inputs = [] if isinstance(spec, Spec) else spec_inputs(spec)
    spec = for_target(open_spec(spec, folder, ["design.json", "core.json"]), target)
    if board:
        check_transfers(spec.hardware.samples_per_clock)
    refuse_foreign(folder, [f"{spec.name}.v", "report.html"])
    if verify:
        sim.check_simulator()
        check_samples(samples)
    elif samples is not None:
        raise InputError("--samples sets the verification's length, so it can't go with --no-verify")
    design = design_filter(spec, progress=progress)
    quantised = quantise(design, spec.hardware, progress=progress)
    warn_of_doubts(quantised.design, design)

    def attempt(core: Core) -> Build:
        progress("writing the Verilog")
        files = {f"{core.name}.v": hdl.verilog(core), **handover_files(core)}
        refuse_overwrite([folder / name for name in files], inputs)
        refuse_foreign(folder, files)
        with stage_in(folder) as stage:
            save_design(design, stage / "design.json")
            save_core(core, stage / "core.json")
            for name, text in files.items():
                write_text(stage / name, text)
            work = _Work(Build(folder=folder, core=core, design=design), stage, progress)
            try:
                if verify:
                    work.verify(None, samples)
                if target or board:
                    work.synthesise(target, board, seed)
            except AllpassError as error:
                work.finish(folder / FAILED, lambda name: True)
                raise work.moved(
                    error, folder / FAILED, f"\nThis attempt's files are in {folder / FAILED}."
                ) from None
            return work.finish(folder, lambda name: True)

    result = first_to_pass(choices_for(quantised, spec.hardware, target, progress), attempt)
    discard(folder / FAILED)
    return result


def verify_build(
    folder: FilePath,
    *,
    netlist: bool = False,
    target: str | Target | None = None,
    samples: int | None = None,
    progress: Progress = silent,
) -> Build:
    """Verify the `NAME.v` in a build's folder, or its netlist, and refresh the report.

    `target` is by default the one in `synthesis.json`. Raises `RequirementError` if a bit differs.
    """
    if target and not netlist:
        raise InputError("--target chooses the netlist, so it needs --netlist")
    earlier = _open(Path(folder))
    chosen = find_target(target or str((earlier.synthesis or {}).get("target", NETLIST_TARGET)))
    sim.check_simulator()
    return _redo(earlier, lambda work: work.verify(chosen if netlist else None, samples), progress)


def synthesise_build(
    folder: FilePath,
    *,
    target: str | Target | None = None,
    board: str | boards.Board | None = None,
    seed: int = 1,
    progress: Progress = silent,
) -> Build:
    """Place and route the `NAME.v` in a build's folder for a target or a board, and refresh the report."""
    target, board = _device(target, board)
    if not (target or board):
        raise InputError(
            f"give --target ({', '.join(boards.TARGETS)}) or --board ({', '.join(boards.BOARDS)})"
        )
    earlier = _open(Path(folder))
    if target and earlier.core.dsp_bits != target.dsp_bits:
        log.warning(
            "this core's products were split for %d-bit multipliers, and those of %s have %d; "
            "`allpass build --target %s` may need fewer",
            *(earlier.core.dsp_bits, target.name, target.dsp_bits, target.name),
        )
    return _redo(earlier, lambda work: work.synthesise(target, board, seed), progress)


def _device(
    target: str | Target | None, board: str | boards.Board | None
) -> tuple[Target | None, boards.Board | None]:
    device = None if target is None else find_target(target)
    if board is None:
        return device, None
    board = find_board(board)
    own = find_target(board.target) if board.target else None
    if device not in (None, own):
        raise InputError(f"--board {board.name} has its own target, {board.target}; leave --target out")
    return own, board


def _open(folder: Path) -> Build:
    """The build in a folder, with only those results that belong to its Verilog as it is now."""
    core = load_core(folder)
    folder = folder if folder.is_dir() else folder.parent
    read_verilog(folder, core)
    design = load_design(folder) if (folder / "design.json").exists() else None
    if design and (design.name, design.filter) != (core.name, core.design.filter):
        design = None
    results = {name: read_document(folder / name) for name in RESULTS if (folder / name).exists()}
    for name in list(results):
        if results[name].get("verilog_sha256") != digest(folder / f"{core.name}.v"):
            log.warning(
                "%s.v has changed since %s was written, so that result no longer holds", core.name, name
            )
            del results[name]
    verification, synthesis = map(results.get, RESULTS)
    return Build(folder=folder, core=core, design=design, verification=verification, synthesis=synthesis)


def _redo(earlier: Build, step: Callable[["_Work"], None], progress: Progress) -> Build:
    folder, verilog = earlier.folder, f"{earlier.core.name}.v"
    with stage_in(folder) as stage:
        shutil.copyfile(folder / verilog, stage / verilog)
        save_core(earlier.core, stage / "core.json")
        work, failure = _Work(earlier, stage, progress), None
        try:
            step(work)
        except AllpassError as error:
            failure = work.moved(error, folder)
        for name in (verilog, "core.json"):
            (stage / name).unlink()
        renewed = (*RESULTS, *work.renewed)
        result = work.finish(folder, lambda name: name.startswith(renewed))
    if failure:
        raise failure
    return result


class _Work:
    """A build in its stage, as the steps add to it."""

    def __init__(self, start: Build, stage: Path, progress: Progress) -> None:
        self.build, self.stage, self.progress = start, stage, progress
        self.stamp = {"verilog_sha256": digest(stage / f"{start.core.name}.v")}
        self.verification_file = start.verification
        self.renewed: list[str] = []
        """The beginnings of the names whose earlier files these steps outdate."""

    def verify(self, target: Target | None, samples: int | None) -> None:
        core, earlier = self.build.core, self.verification_file
        netlist = boards.netlist(self.stage, core, target, progress=self.progress) if target else None
        run = sim.verify(self.stage, core, netlist=netlist, samples=samples, progress=self.progress)
        self.renewed.append("verification/")
        self.verification_file = latest = {"format": 1, **run.as_json(), **self.stamp}
        if earlier and run.passed:
            other = earlier.get("netlist_run", earlier if earlier.get("netlist") else None)
            if target and not earlier.get("netlist"):
                self.verification_file = {**earlier, "netlist_run": latest}
            elif not target and other and other.get("passed"):
                self.verification_file = {**latest, "netlist_run": other}
        self._add(run.summary(), verification=latest)
        if not run.passed:
            raise RequirementError(run.summary())

    def synthesise(self, target: Target | None, board: boards.Board | None, seed: int) -> None:
        core = self.build.core
        self.renewed += [f"synthesis/{each.name}/" for each in (target, board) if each]
        try:
            if board:
                bitstream = boards.build_board(self.stage, core, board, seed=seed, progress=self.progress)
                found, note = bitstream.as_json(), bitstream.summary(self.build.folder)
            else:
                assert target
                synthesis = boards.synthesise(self.stage, core, target, seed=seed, progress=self.progress)
                found, note = synthesis.as_json(), synthesis.summary()
        except boards.TimingError as error:
            if error.synthesis:
                self._add(str(error), synthesis=error.synthesis.as_json() | self.stamp)
            raise
        self._add(note, synthesis=found | self.stamp)

    def _add(self, note: str, **results: Mapping[str, Any]) -> None:
        notes = (*self.build.notes, relocated(note, self.stage, self.build.folder))
        self.build = replace(self.build, notes=notes, **results)

    def moved(self, error: AllpassError, folder: Path, more: str = "") -> AllpassError:
        """The error, naming its files where they will be."""
        error.args = (relocated(str(error), self.stage, folder) + more,)
        return error

    def finish(self, folder: Path, stale: Callable[[str], bool]) -> Build:
        """Write the results and the report, and move everything to `folder`."""
        build, verification = self.build, self.verification_file
        self.progress("writing the report")
        for name, result in ((VERIFICATION, verification), (SYNTHESIS, build.synthesis)):
            if result:
                write_document(self.stage / name, result)
        report = render_report(build.design, build.core, verification=verification, synthesis=build.synthesis)
        write_text(self.stage / "report.html", report)
        publish(self.stage, folder, stale)
        return build
