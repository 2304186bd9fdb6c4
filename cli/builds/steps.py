"""The steps of a build, and what each leaves in its folder."""

import logging
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ... import boards, hdl, sim
from ...boards.bitstream import check_transfers
from ...boards.catalog import find_board
from ...boards.toolchain.synthesis import read_verilog
from ...design.core.core import Core
from ...design.device import Target, find_target
from ...design.errors import AllpassError, InputError, RequirementError
from ...design.files.documents import write_document
from ...design.files.stored import core_json, load_core, load_design, save_core, save_design, stored_file
from ...design.files.text import FilePath
from ...design.files.writing import write_text
from ...design.filter.design import Design
from ...design.progress import Progress, silent
from ...design.shell import shell_word
from ...design.spec.opening import open_spec
from ...design.spec.parse import Spec
from ...hdl.compiler import compile_choices
from ...sim.bench.long_run import check_samples
from ..handover import handover_files, handover_names
from ..report import render_report
from .cell_names import refuse_cell_name
from .choices import first_to_pass, structure_of
from .damage import blaming_edits, check_timing
from .designing import refuse_losses
from .edits import fingerprints, warn_of_edits
from .folder import discard_failures, place_for_failure, publish, refuse_foreign, relocated, stage_in
from .lock import locked
from .manifest import Manifest
from .ownership import REPORT, RESULTS, SWEEP_FILES, SYNTHESIS, VERIFICATION, WAVEFORMS
from .results import Subject, stored_result
from .summary import describe_core
from .tool_files import synthesis_names

log = logging.getLogger(__name__)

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
        command = f"allpass verify {shell_word(self.folder)}"
        unverified = [] if self.verification else [f"not verified: run `{command}`"]
        wrote = f"wrote {self.folder / core.name}.v; open {self.folder / 'report.html'}"
        return "\n".join([describe_core(core), words, *unverified, *self.notes, wrote])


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

    Raises `InputError` at once if a file of the user's is in the way, or another command works in `folder`.
    """
    folder = Path(folder)
    target, board = _device(target, board)
    loaded = open_spec(spec)
    refuse_cell_name(loaded.name, target)
    if board:
        check_transfers(loaded.hardware.samples_per_clock)
    if not verify and samples is not None:
        raise InputError("--samples sets the verification's length, so it can't go with --no-verify")
    outputs = [f"{loaded.name}.v", *handover_names(loaded.name), "design.json", "core.json", REPORT]
    outputs += [VERIFICATION] if verify else []
    outputs += [SYNTHESIS, *synthesis_names(loaded.name, target, board)] if target or board else []

    def steps(work: "_Work") -> None:
        if verify:
            work.verify(None, samples)
        if target or board:
            work.synthesise(target, board, seed)

    with locked(folder):
        refuse_losses(spec, folder, outputs)
        if verify:
            sim.check_simulator()
            check_samples(samples)
        design, cores = compile_choices(loaded, target, progress=progress)
        result = first_to_pass(cores, lambda core: _attempt(folder, design, core, steps, progress))
        discard_failures(folder)
    return result


def _attempt(
    folder: Path, design: Design, core: Core, steps: Callable[["_Work"], None], progress: Progress
) -> Build:
    """Write one core's files and take them through the steps. They replace the folder's if all pass."""

    def outdated(name: str) -> bool:
        return name not in SWEEP_FILES

    progress("writing the Verilog")
    files = {f"{core.name}.v": hdl.verilog(core), **handover_files(core)}
    with stage_in(folder) as stage:
        save_design(design, stage / "design.json")
        save_core(core, stage / "core.json")
        for name, text in files.items():
            write_text(stage / name, text)
        built = fingerprints(stage / f"{core.name}.v", stage / "core.json")
        work = _Work(Build(folder=folder, core=core, design=design), stage, progress)
        try:
            steps(work)
        except AllpassError as error:
            work.write_results()
            with place_for_failure(folder, stage) as place:
                publish(stage, place, outdated, built)
            raise work.moved(error, place, f"\nThis attempt's files are in {place}.") from None
        work.write_results()
        publish(stage, folder, outdated, built)
    return work.build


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
    with _reopened(folder, progress) as work:
        name = work.build.core.name
        synthesis = work.build.synthesis or {}
        chosen = find_target(target or str(synthesis.get("target", NETLIST_TARGET))) if netlist else None
        check_timing(work.build.core, stored_file(folder, "core.json"))
        refuse_cell_name(name, chosen)
        refuse_foreign(work.build.folder, [REPORT, VERIFICATION, *WAVEFORMS, *synthesis_names(name, chosen)])
        sim.check_simulator()
        check_samples(samples)
        work.verify(chosen, samples)
    return work.build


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
    with _reopened(folder, progress) as work:
        core = work.build.core
        refuse_cell_name(core.name, target)
        refuse_foreign(work.build.folder, [REPORT, SYNTHESIS, *synthesis_names(core.name, target, board)])
        if target and core.dsp_bits != target.dsp_bits:
            log.warning(
                "this core's products were split for %d-bit multipliers, and those of %s have %d; "
                "`allpass build --target %s` may need fewer",
                *(core.dsp_bits, target.name, target.dsp_bits, target.name),
            )
        if board:
            # A board's design is made from core.json, and not from the Verilog.
            warn_of_edits(core, stored_file(folder, "core.json"))
        work.synthesise(target, board, seed)
    return work.build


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


@contextmanager
def _reopened(path: FilePath, progress: Progress) -> Iterator["_Work"]:
    """An earlier build, locked and copied to a stage, for one more step.

    Afterwards the results and the report move in, whether the step passed or failed.
    """
    core_file = stored_file(path, "core.json")
    load_core(core_file)  # A path that leads to no build is refused before anything is written there.
    folder = core_file.parent
    with locked(folder), stage_in(folder) as stage, blaming_edits(core_file):
        work = _Work(_copy_build(core_file, stage), stage, progress)
        failure = None
        verilog = f"{work.build.core.name}.v"
        try:
            yield work
        except AllpassError as error:
            if not work.has_begun:
                raise
            failure = work.moved(error, folder)
        work.write_results(_unverified_edits(work))
        if not _is_still(work.subject, folder / verilog, core_file):
            message = f"{verilog} or {core_file.name} was changed while allpass was working on it"
            failure = InputError(f"{message}, so no result holds; run the command again")
            work.withdraw_results(message)
        for name in (verilog, "core.json"):
            (stage / name).unlink()
        renewed = (*RESULTS, *work.renewed)
        publish(stage, folder, lambda name: name.startswith(renewed))
    if failure:
        raise failure


def _copy_build(core_file: Path, stage: Path) -> Build:
    """Copy a build's core and Verilog to the stage. Of its results, only those that belong to them count."""
    folder = core_file.parent
    shutil.copyfile(core_file, stage / "core.json")
    core = load_core(stage / "core.json")
    verilog = f"{core.name}.v"
    read_verilog(folder, core)
    shutil.copyfile(folder / verilog, stage / verilog)
    subject = Subject.of(stage / verilog, stage / "core.json")
    return Build(
        folder=folder,
        core=core,
        design=_design_of(core, folder),
        verification=stored_result(folder / VERIFICATION, subject, verilog),
        synthesis=stored_result(folder / SYNTHESIS, subject, verilog),
    )


def _design_of(core: Core, folder: Path) -> Design | None:
    """The folder's floating-point design, if it can be read and is this core's."""
    if not (folder / "design.json").exists():
        return None
    try:
        design = load_design(folder)
    except InputError as error:
        log.warning("the report leaves out the floating-point design, since %s", error)
        return None
    return design if (design.name, design.filter) == (core.name, core.design.filter) else None


def _is_still(subject: Subject, verilog: Path, core_file: Path) -> bool:
    try:
        return Subject.of(verilog, core_file) == subject
    except InputError:
        return False


def _unverified_edits(work: "_Work") -> list[str]:
    """The report's warnings of files that are no longer as they were built, unless verified since."""
    if work.verification_file:
        return []
    folder = work.build.folder
    edited = list(filter(Manifest.of(folder).shows_an_edit, ("core.json", f"{work.build.core.name}.v")))
    if not edited and (folder / VERIFICATION).exists():
        return [f"{VERIFICATION} does not belong to these files; allpass verify renews it"]
    return [f"{name} has been changed since the build, and has not been verified since" for name in edited]


class _Work:
    """A build in its stage, as the steps add to it."""

    def __init__(self, start: Build, stage: Path, progress: Progress) -> None:
        self.build = start
        self.stage = stage
        self.progress = progress
        self.subject = Subject.of(stage / f"{start.core.name}.v", stage / "core.json")
        self.has_begun = False
        """Whether a step has started. An error before that leaves the folder as it is."""
        self.verification_file = start.verification
        self.renewed: list[str] = []
        """The beginnings of the names whose earlier files these steps outdate."""

    def verify(self, target: Target | None, samples: int | None) -> None:
        self.has_begun = True
        core = self.build.core
        earlier = self.verification_file
        netlist = boards.netlist(self.stage, core, target, progress=self.progress) if target else None
        run = sim.verify(self.stage, core, netlist=netlist, samples=samples, progress=self.progress)
        self.renewed.append("verification/")
        self.verification_file = latest = self.subject.stamped({"format": 1, **run.as_json()})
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
        self.has_begun = True
        core = self.build.core
        self.renewed += [f"synthesis/{each.name}/" for each in (target, board) if each]
        try:
            if board:
                bitstream = boards.build_board(self.stage, core, board, seed=seed, progress=self.progress)
                found = bitstream.as_json()
                note = bitstream.summary(self.build.folder)
            else:
                assert target
                synthesis = boards.synthesise(self.stage, core, target, seed=seed, progress=self.progress)
                found = synthesis.as_json()
                note = synthesis.summary()
        except boards.TimingError as error:
            if error.synthesis:
                self._add(
                    str(error), synthesis=self.subject.stamped({"format": 1, **error.synthesis.as_json()})
                )
            raise
        self._add(note, synthesis=self.subject.stamped({"format": 1, **found}))

    def _add(self, note: str, **results: Mapping[str, Any]) -> None:
        notes = (*self.build.notes, relocated(note, self.stage, self.build.folder))
        self.build = replace(self.build, notes=notes, **results)

    def moved(self, error: AllpassError, folder: Path, more: str = "") -> AllpassError:
        """The error, naming its files where they will be."""
        error.args = (relocated(str(error), self.stage, folder) + more,)
        return error

    def write_results(self, warnings: Sequence[str] = ()) -> None:
        """Write the results and the report in the stage."""
        build = self.build
        verification = self.verification_file
        self.progress("writing the report")
        for name, result in ((VERIFICATION, verification), (SYNTHESIS, build.synthesis)):
            if result:
                write_document(self.stage / name, self.subject.stamped(result))
        report = render_report(
            build.design, build.core, verification=verification, synthesis=build.synthesis, warnings=warnings
        )
        write_text(self.stage / REPORT, report)

    def withdraw_results(self, reason: str) -> None:
        """Leave only a report in the stage's results, which gives the reason as a warning."""
        self.verification_file = None
        self.build = replace(self.build, verification=None, synthesis=None)
        for name in RESULTS:
            (self.stage / name).unlink(missing_ok=True)
        self.write_results([reason])
