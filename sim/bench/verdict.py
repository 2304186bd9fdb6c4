"""The result of a verification."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...design.core.core import Core
from ...design.mistakes import cautious


@dataclass(frozen=True, kw_only=True)
class Failure:
    """The first thing that went wrong. What does not apply to it is None."""

    reason: str
    stimulus: str | None = None
    sample: int | None = None
    """Which output of its channel it was, counted from 0 at the last reset."""
    channel: int | None = None
    expected: Mapping[str, int] | None = None
    """Each lane in LSBs, `flag`, and with several channels `last`."""
    got: Mapping[str, int] | None = None
    time_ns: int | None = None
    """Its place in the waveform."""


@dataclass(frozen=True)
class Check:
    """What one check measured, and the first thing that it found wrong."""

    figures: Mapping[str, Any]
    failure: Failure | None = None

    def as_json(self) -> dict[str, Any]:
        """Its entry in `Verification.checks`."""
        return {"passed": self.failure is None, **self.figures}


@dataclass(frozen=True, kw_only=True)
class ImpulseResponse:
    """From the simulated Verilog. A lane over `height` is the filter's response at the full rate."""

    code: int
    tune: float
    height: int
    complete: bool
    """False if the run ended before the response had died away."""
    lanes: Mapping[str, list[int]]


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What `verify` found."""

    name: str
    simulator: str
    netlist: bool
    samples: int
    """Outputs that were equal to the golden model's."""
    clocks: int
    stimuli: tuple[str, ...]
    """Those that were played."""
    flagged: int
    """How many of the `samples` had their flag set."""
    latency: int | None
    """As measured, in clocks."""
    interval: float | None
    """As measured, in clocks an input."""
    impulse_responses: tuple[ImpulseResponse, ...]
    failure: Failure | None
    waveform: Path | None
    """A VCD file that ends at the failure."""
    checks: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Each check that ran, with `passed` and its figures. `docs/verification.md` names them."""
    long_run: Mapping[str, Any] | None = None
    """The long run's `samples` and the filter's `settling_samples`, both in input transfers of one channel,
    and whether it `settled`: lasted twice that time. None if the verification failed."""
    warnings: tuple[str, ...] = ()
    """What a pass does not show, in sentences."""

    @property
    def passed(self) -> bool:
        return self.failure is None and self.samples > 0

    def as_json(self) -> dict[str, Any]:
        """The contents of `verification.json`. Its path is relative to the build's folder."""
        waveform = self.waveform and "/".join(self.waveform.parts[-2:])
        plain = {
            key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()
        }
        return {"format": 1, "passed": self.passed, **plain, "waveform": waveform}

    def summary(self) -> str:
        """A line a check for a pass. For a failure: the first differing sample, and where the waveform is."""
        subject = f"the netlist of {self.name}" if self.netlist else f"{self.name}.v"
        where = f"cocotb on {self.simulator.title()}"
        if (failure := self.failure) is None:
            lines = [f"{subject} equals the golden model in all {self.samples:,} outputs ({where})"]
            lines += [f"  {line}" for line in _findings(self.checks)]
            lines += [f"  warning: {warning}" for warning in self.warnings]
            return "\n".join(lines)
        lines = [f"{subject} fails verification ({where}): {failure.reason}"]
        if failure.sample is not None:
            channel = "" if failure.channel is None else f" of channel {failure.channel}"
            lines.append(
                f"  first differing sample: {failure.sample}{channel} after reset, in {failure.stimulus!r}"
            )
        for label, values in ("expected:", failure.expected), ("got:", failure.got):
            if values:
                lines.append(f"  {label:9} " + ", ".join(f"{key} {value}" for key, value in values.items()))
        if self.waveform:
            lines.append(
                f"  waveform: {self.waveform}" + (f", at {failure.time_ns} ns" if failure.time_ns else "")
            )
        return "\n".join(lines)


def _findings(checks: Mapping[str, Mapping[str, Any]]) -> Iterator[str]:
    """A line for each check that passed, after the first."""
    if floating := checks.get("floating_point"):
        yield (
            f"with the tuning held, {floating['samples']:,} outputs are within "
            f"{cautious(floating['max_error_lsb'], digits=2)} LSB of SciPy's response"
        )
    if "spec" in checks:
        yield "that response meets the spec, and agrees with the stored metrics"
    if tables := checks.get("tables"):
        yield f"the weights are right at all {tables['codes']:,} tuning codes"
    if moving := checks.get("moving_tuning"):
        yield (
            f"with the tuning moving, {moving['samples']:,} outputs are within "
            f"{cautious(moving['max_error_lsb'], digits=2)} LSB of the documented equations"
        )
    if checks.get("silence", {}).get("samples"):
        yield "after silence the output is exactly zero"
    if "guarantees" in checks:
        yield "the stored guarantees follow from the coefficients, and no measured gain or error exceeds them"


def guarantees_confirmed(core: Core, run: Mapping[str, Any] | None) -> bool | None:
    """Whether the run in a `verification.json` confirmed this core's guarantees, or refuted them.

    It is None if the run did not check them, or checked other figures than the core has now.
    """
    check = ((run or {}).get("checks") or {}).get("guarantees")
    if not check or check.get("figures") != asdict(core.guarantees):
        return None
    return bool(check.get("passed"))
