"""From Verilog to area and clock rate, through Yosys and nextpnr."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...design.core.core import Core
from ...design.device import Target, find_target
from ...design.errors import InputError, RequirementError
from ...design.progress import Progress, silent
from .advice import missed_clock, with_cure
from .harness import replace_pins
from .routing import FitError, Synthesis, count_cells, route
from .tools import ToolFailedError, run_yowasp

__all__ = ["TimingError", "map_to_cells", "place_and_route", "read_verilog", "synthesise", "work_folder"]


class TimingError(RequirementError):
    """The routed core misses `clock_mhz`. `synthesis` holds what it reached."""

    def __init__(self, message: str, synthesis: Synthesis | None = None) -> None:
        super().__init__(message)
        self.synthesis = synthesis


def synthesise(
    folder: str | Path, core: Core, target: str | Target, *, seed: int = 1, progress: Progress = silent
) -> Synthesis:
    """Area and clock rate of the `NAME.v` in `folder`. The tools' logs go to `synthesis/TARGET/` there.

    Raises `FitError` if the core does not fit, and `TimingError` if it misses `core.clock_mhz`.
    """
    target = find_target(target)
    try:
        (result,) = place_and_route(
            read_verilog(folder, core),
            core.name,
            target,
            work_folder(folder, target),
            seeds=(seed,),
            clock_mhz=core.clock_mhz,
            progress=progress,
        )
    except FitError as error:
        raise with_cure(error, core) from None
    if result.clock_met is False:
        raise TimingError(missed_clock(result, core), result)
    return result


def place_and_route(
    verilog: str,
    top: str,
    target: str | Target,
    folder: str | Path,
    *,
    seeds: Iterable[int] = (1,),
    clock_mhz: float | None = None,
    progress: Progress = silent,
) -> list[Synthesis]:
    """Synthesises any Verilog whose module `top` is clocked by `clk`, and routes it once for each seed.

    Every other port meets a flip-flop instead of a pin, and the area leaves those out. `folder` gets
    `yosys.log`, `nextpnr.log` and `critical-path.txt`; with several seeds, `nextpnr-SEED.log` and so on.
    Raises `FitError`. A missed `clock_mhz` shows in `Synthesis.clock_met`.
    """
    target, folder, seeds = find_target(target), Path(folder), tuple(seeds)
    netlist = map_to_cells(verilog, top, target, folder, progress)
    module = netlist["modules"][top]
    cells = dict(module["cells"])
    if target.family.nextpnr is None:
        note = f"No clock rate: {target.name} is Yosys's estimate of the area, with no place and route."
        note += f" So clock_mhz = {clock_mhz:g} is not confirmed." if clock_mhz else ""
        area = count_cells(cells, target)
        return [Synthesis(target=target.name, **area, fmax_note=note, clock_mhz=clock_mhz) for _ in seeds]

    if "clk" not in module["ports"]:
        raise InputError(f"module {top} has no port named clk")
    replace_pins(module, target.family)
    if target.constraints:
        (folder / "pins.cst").write_text(target.constraints, encoding="utf-8")
    (folder / "cells.json").write_text(json.dumps(netlist), encoding="utf-8")
    try:
        return [
            route(
                folder,
                target,
                cells,
                [*target.options, "--json", "cells.json"],
                seed=seed,
                clock_mhz=clock_mhz,
                suffix=f"-{seed}" if len(seeds) > 1 else "",
                progress=progress,
            )
            for seed in seeds
        ]
    finally:
        (folder / "cells.json").unlink()


def map_to_cells(verilog: str, top: str, target: Target, folder: Path, progress: Progress) -> dict[str, Any]:
    """Runs Yosys. Returns its JSON netlist, and leaves the same in `folder` as `netlist.v`."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_$]*", top):
        raise InputError(f"top = {top!r} is not a Verilog identifier")
    folder.mkdir(parents=True, exist_ok=True)
    for pattern in ("netlist.v", "nextpnr*.log", "critical-path*.txt"):
        for stale in folder.glob(pattern):
            stale.unlink()
    (folder / "source.v").write_text(verilog, encoding="utf-8")
    script = [
        "read_verilog source.v",
        f"{target.family.synth} {target.family.no_pads} -top {top}",
        "write_json cells.json",
        # Simulators are far slower on wide wires whose bits depend on each other.
        "splitnets",
        # The device ties undefined bits low, where a simulator would spread X.
        "setundef -zero -params",
        "opt_clean -purge",
        "write_verilog -noattr netlist.tmp",
    ]
    (folder / "synthesise.ys").write_text("\n".join(script) + "\n", encoding="utf-8")
    progress(f"Synthesising for {target.name} with Yosys")
    try:
        run_yowasp("yosys", ["synthesise.ys"], folder, log="yosys.log", progress=progress)
    except ToolFailedError as error:
        raise ToolFailedError(f"{error}; it was reading module {top}") from None
    (folder / "netlist.tmp").replace(folder / "netlist.v")
    netlist = json.loads((folder / "cells.json").read_text(encoding="utf-8"))
    (folder / "cells.json").unlink()
    return netlist


def work_folder(folder: str | Path, target: Target) -> Path:
    return Path(folder) / "synthesis" / target.name


def read_verilog(folder: str | Path, core: Core) -> str:
    path = Path(folder) / f"{core.name}.v"
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}. `allpass build` writes it.") from None
