"""Compares the core on a board with the golden model, bit for bit."""

import contextlib
import math
import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import serial

from ...design.core.core import Core
from ...design.errors import InputError, RequirementError
from ...design.progress import Progress, silent
from ...sim import expected_stream
from ...sim.bench import stimuli
from ...sim.bench.framing import last_of, with_misplaced
from ...sim.bench.scenarios import Scenario
from ...sim.model.framing import Turns
from .host import Host, LinkError
from .protocol import BAUD, fingerprint

__all__ = ["BoardCheck", "check_board"]


@dataclass(frozen=True, kw_only=True)
class BoardCheck:
    """A check in which every bit from the board was right."""

    name: str
    fingerprint: str
    inputs: int
    outputs: int

    def as_json(self) -> dict[str, Any]:
        return {"format": 1, "passed": True, **asdict(self)}

    def summary(self) -> str:
        return f"{self.name} on the board equals the golden model in all {self.outputs} outputs"


def check_board(
    core: Core,
    port: "str | os.PathLike[str] | serial.SerialBase",
    *,
    baud: int = BAUD,
    timeout: float = 2.0,
    samples: int | None = None,
    progress: Progress = silent,
) -> BoardCheck:
    """Resets the core on a board, streams stimuli through it, and compares every output bit.

    `port` is a device's name, or an open pyserial port. `timeout` is the longest silence, in seconds.
    `samples` is the count for each channel; by default, the check takes a few seconds.

    Raises `RequirementError` at the first output that differs, and a `LinkError` if the link fails:
    `SilentPortError`, `CorruptFrameError` or `WrongBuildError`.
    """
    if samples is None:
        samples = max(2800 // core.channels, 4 * core.design.order, 56)
    for key, value in (("baud", baud), ("timeout", timeout), ("samples", samples)):
        if not 0 < value < math.inf:
            raise InputError(f"{key} = {value} must be a positive number")
    with contextlib.ExitStack() as stack:
        if isinstance(port, str | os.PathLike):
            port = stack.enter_context(_open(os.fspath(port), baud, timeout))
        try:
            return _compare(core, Host(core, port, timeout=timeout), samples, progress)
        except OSError as error:
            raise LinkError(f"The port failed during the check: {error}. Is the board plugged in?") from None


def _open(name: str, baud: int, timeout: float) -> serial.Serial:
    try:
        return serial.Serial(name, baud, write_timeout=timeout, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"port = {name!r} can't be opened: {error}. `python -m serial.tools.list_ports` lists the ports."
        ) from None


def _compare(core: Core, host: Host, samples: int, progress: Progress) -> BoardCheck:
    progress("Resetting the core on the board")
    host.restart()
    channels = [_stimulus(core, samples, channel) for channel in range(core.channels)]
    x = np.stack([each.x for each in channels], axis=1).reshape(samples * core.channels, -1)
    codes = np.stack([each.codes for each in channels], axis=1).ravel()
    run = Scenario(x, codes, [])
    run = with_misplaced(core, run) if core.tlast == "channel" else run
    last = last_of(core, run)
    columns = run.x, run.codes if core.tunable else None, last
    records = np.column_stack([each for each in columns if each is not None]).tolist()
    expected = np.column_stack(expected_stream(core, run.x, run.codes, last)).tolist()
    turns, _ = Turns(core, len(records), last).outputs()

    count = 0
    # The empty request at the end gives a late or a surplus output the time to show.
    for start in [*range(0, len(records), host.batch), len(records)]:
        progress(f"Checking the board: {start} of {len(records)} samples")
        for output in host.process(records[start : start + host.batch]):
            if count == len(expected):
                raise RequirementError(f"The board gave more than the {count} outputs that were due.")
            if output != expected[count]:
                sample, channel = divmod(turns[count], core.channels)
                raise RequirementError(
                    f"The board differs from the golden model at output {sample} of channel "
                    f"{channel}: it gave {_show(core, output)}, and the model "
                    f"{_show(core, expected[count])}. The frame passed its CRC, so suspect the netlist "
                    "(`allpass verify --netlist`) or the clock."
                )
            count += 1
    if count < len(expected):
        raise RequirementError(f"The board gave only {count} of the {len(expected)} outputs that were due.")
    return BoardCheck(name=core.name, fingerprint=fingerprint(core).hex(), inputs=len(records), outputs=count)


def _show(core: Core, output: list[int]) -> str:
    names = (*core.output_lanes, "flag", "last")
    return "(" + ", ".join(f"{name} {value}" for name, value in zip(names, output, strict=True)) + ")"


def _stimulus(core: Core, samples: int, channel: int) -> stimuli.Stimulus:
    """Seven stimuli in a row. Channels start at different ones, so that a mix-up between them shows."""
    length = max(8, -(-samples // 7))
    low, high = core.code_range

    def noise(seed: int, level: float) -> stimuli.Integers:
        return stimuli.noise(core, length, seed=4 * channel + seed, level=level)

    parts = [
        (noise(0, 1.0), np.full(length, high)),
        (noise(1, 0.5), stimuli.ramp(core, length)),
        (stimuli.steps(core, length), np.full(length, (low + high) // 2)),
        (noise(2, 0.5), stimuli.out_of_range(core, length, seed=channel)),
        (stimuli.worst_case_input(core, length, code=low), np.full(length, low)),
        (noise(3, 1.0), stimuli.jumps(core, length, seed=channel)),
        (stimuli.impulse(core, length), np.full(length, low)),
    ]
    parts = parts[channel % 7 :] + parts[: channel % 7]
    x, codes = (np.concatenate(each)[:samples] for each in zip(*parts, strict=True))
    return stimuli.Stimulus(x, codes)
