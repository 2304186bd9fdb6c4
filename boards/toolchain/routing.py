"""One run of nextpnr, and what can truthfully be read from it."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...design.device import Target
from ...design.errors import RequirementError
from ...design.progress import Progress
from .hold import VIOLATION, hold_violation
from .timing import CriticalPath, reported_path, slowest_path
from .tools import ToolFailedError, run_yowasp

__all__ = ["FitError", "Synthesis", "count_cells", "route"]

_USE = re.compile(r"Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%")
_NO_ROOM = re.compile(
    r"Unable to (place|find (a )?(legal )?placement)|[Ff]ailed to (place|route|expand region)"
)
_RESOURCES = {
    "MULT.*|ICESTORM_DSP": "DSP blocks",
    "DP16KD|ICESTORM_RAM|BSRAM": "block RAMs",
    "TRELLIS_RAMW|RAM16SDP4": "LUT RAMs",
    "TRELLIS_FF|DFF": "flip-flops",
    "TRELLIS_COMB|ICESTORM_LC|LUT4|ALU|MUX2_LUT.": "LUTs",
}
_FALSE_REPORT = (
    "\nallpass: the hold violations above are false, since nextpnr counts the check of those pins several "
    "times.\nallpass: with each check counted once, every pin of the design meets its hold time.\n"
)


class FitError(RequirementError):
    """The design is too large for the device."""

    def __init__(self, message: str, resource: str = "LUTs") -> None:
        super().__init__(message)
        self.resource = resource


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """Area and clock rate on one target: the contents of `synthesis.json`."""

    target: str
    luts: int
    flip_flops: int
    dsps: int
    """Multiplier blocks of `TARGETS[target].dsp_bits` bits."""
    brams: int
    fmax_mhz: float | None = None
    """None where the tools' figure can't be trusted. `fmax_note` then says why."""
    fmax_note: str | None = None
    clock_mhz: float | None = None
    """The clock rate that was asked for."""
    clock_met: bool | None = None
    """None if no clock rate was asked for, or if the tools can't tell."""
    seed: int | None = None
    critical_path: CriticalPath | None = None
    """Without the DSP blocks' own delay if `fmax_mhz` is None."""
    available: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """nextpnr's own resources that are in use, as (used, present on the device)."""
    safe_mhz: float | None = None
    """`fmax_mhz`, or else a rate that leaves each DSP block a generous allowance. Not a measurement."""
    hold_violation: str | None = None
    """A pin whose hold time this placement misses, which no clock rate cures."""

    def as_json(self) -> dict[str, Any]:
        keys = "target luts flip_flops dsps brams fmax_mhz fmax_note clock_mhz clock_met seed"
        path = self.critical_path
        return {
            "format": 1,
            **{key: getattr(self, key) for key in keys.split()},
            "critical_path": path
            and {
                "from": path.start,
                "to": path.end,
                "delay_ns": path.delay_ns if self.fmax_mhz else None,
                "pins": [pin for pin, _ in path.outline()],
            },
        }

    def summary(self) -> str:
        """The figures in a line, and a second line if the clock rate is not known."""
        area = f"{self.luts} LUTs, {self.flip_flops} flip-flops, {self.dsps} DSPs, {self.brams} block RAMs"
        if self.fmax_mhz is None:
            return f"{self.target}: {area}\n{self.fmax_note}"
        return f"{self.target}: {area}, {self.fmax_mhz:.1f} MHz"


def count_cells(cells: Mapping[str, Any], target: Target) -> dict[str, Any]:
    """The four resources of a `Synthesis`, from the cells of a flat Yosys netlist."""
    kinds = [cell["type"] for cell in cells.values()]

    def count(weights: Mapping[str, float]) -> int:
        total = sum(w * kinds.count(k) for p, w in weights.items() for k in set(kinds) if re.fullmatch(p, k))
        return -int(-total // 1)

    return {key: count(getattr(target.family, key)) for key in ("luts", "flip_flops", "dsps", "brams")}


def route(
    folder: Path,
    target: Target,
    cells: Mapping[str, Any],
    arguments: Sequence[str],
    *,
    seed: int,
    clock_mhz: float | None,
    suffix: str = "",
    progress: Progress,
) -> Synthesis:
    """Runs nextpnr, which leaves `nextpnr.log` and `critical-path.txt`, with `suffix` after each stem.

    `cells` are those whose area is reported. Raises `FitError`; a missed clock rate is only recorded.
    """
    family = target.family
    assert family.nextpnr is not None
    used: dict[str, tuple[int, int]] = {}

    def watch(line: str) -> None:
        # A placer with too few sites can search for a long time before it gives up.
        if match := _USE.match(line):
            if int(match[2]):
                used[match[1]] = (int(match[2]), int(match[3]))
        elif any(need > have for need, have in used.values()):
            raise _too_large(target, used)
        elif line.startswith("Info: Routing.."):
            progress(f"Routing for {target.name}")

    untimed = any(re.fullmatch(p, cell["type"]) for p in family.untimed_ns for cell in cells.values())
    options = ["--seed", str(seed), "--timing-allow-fail", "--report", "report.json"]
    options += ["--freq", f"{clock_mhz:f}"] if clock_mhz else []
    options += ["--sdf", "delays.sdf"] if untimed or family.lut_ns else []
    progress(f"Placing for {target.name} with nextpnr")
    log = f"nextpnr{suffix}.log"
    try:
        said = run_yowasp(
            family.nextpnr, [*arguments, *options], folder, log=log, watch=watch, progress=progress
        )
    except ToolFailedError as error:
        if used and _NO_ROOM.search(str(error)):
            raise _too_large(target, used) from error
        raise

    report = json.loads(_take(folder / "report.json"))
    sdf = _take(folder / "delays.sdf") if untimed or family.lut_ns else None
    missed_hold = hold_violation(said, sdf)
    if VIOLATION in said and not missed_hold:
        with (folder / log).open("a", encoding="utf-8") as file:
            file.write(_FALSE_REPORT)
    if sdf is not None:
        path = slowest_path(sdf, cells, dict.fromkeys(family.untimed_ns, 0.0), family.lut_ns, family.ram_ns)
        cautious = (
            slowest_path(sdf, cells, family.untimed_ns, family.lut_ns, family.ram_ns) if untimed else path
        )
    else:
        path = cautious = reported_path(report)

    fmax = note = met = None
    if path is None:
        note = "No clock rate: the design has no path from a register to a register."
    elif untimed:
        met = False if clock_mhz and path.mhz < clock_mhz else None
        note = f"No clock rate: nextpnr leaves the DSP blocks' delay out on {target.name}."
        if clock_mhz and met is None:
            note += f" So clock_mhz = {clock_mhz:g} is not confirmed; the other delays alone allow it."
    else:
        fmax = path.mhz
        met = fmax >= clock_mhz if clock_mhz else None
    if path:
        caveat = "The DSP blocks' own delay is left out.\n" if untimed else ""
        text = f"From {path.start} to {path.end}\n{caveat}\n{path.table()}"
        (folder / f"critical-path{suffix}.txt").write_text(text, encoding="utf-8")

    area = count_cells(cells, target)
    if family.packed_luts:
        area["luts"] = used.get(family.packed_luts, (0, 0))[0]
    return Synthesis(
        target=target.name,
        **area,
        fmax_mhz=fmax,
        fmax_note=note,
        clock_mhz=clock_mhz,
        clock_met=met,
        seed=seed,
        critical_path=path,
        available=used,
        safe_mhz=cautious and cautious.mhz,
        hold_violation=missed_hold,
    )


def _take(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    path.unlink()
    return text


def _too_large(target: Target, used: Mapping[str, tuple[int, int]]) -> FitError:
    def resource(name: str) -> str:
        return next((word for pattern, word in _RESOURCES.items() if re.fullmatch(pattern, name)), "")

    names = sorted(filter(resource, used), key=lambda name: -used[name][0] / max(used[name][1], 1))
    over = [name for name in names if used[name][0] > used[name][1]]
    needs = ", and ".join(
        f"{used[name][0]} {resource(name)} ({name}) of the device's {used[name][1]}"
        for name in over or names[:1]
    )
    tight = "" if over else ", which nextpnr could not place and route"
    return FitError(f"The design does not fit {target.name}: it needs {needs}{tight}.", resource(names[0]))
