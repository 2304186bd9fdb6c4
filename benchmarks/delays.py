"""A delay's error while it moves, and what a total delay takes on an ECP5."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import core_of, example, table

from allpass.boards import synthesise
from allpass.cli.report.moving import RATES, moving_errors
from allpass.design import parse_spec
from allpass.hdl import verilog

PAPER = {"kind": "fractional-delay", "passband": 0.8, "order": 9, "degree": 3}


def errors() -> Iterator[list[str]]:
    specs = {
        "N 9, P 3, to 0.8 of Nyquist, with `range`": parse_spec({"filter": PAPER}),
        "The same, `delay = [9, 40]`": parse_spec({"filter": PAPER | {"delay": [9, 40]}}),
        "`examples/beamformer.toml`": example("beamformer"),
        "The same, `glide = false`": example("beamformer", glide=False),
    }
    for name, spec in specs.items():
        held, *rows = moving_errors(core_of(spec))
        for motion in dict.fromkeys(row.motion for row in rows):
            own = [held, *(row for row in rows if row.motion == motion)]
            yield [name, motion, *(f"{row.rms_db:.0f} ({row.peak_db:.0f})" for row in own)]


def areas() -> Iterator[list[object]]:
    specs = {
        "`examples/beamformer.toml`": example("beamformer"),
        "One channel, `delay = 4000.717`, a sample a clock": example(
            "beamformer", delay=4000.717, channels=1, interval=1
        ),
    }
    for name, spec in specs.items():
        core = core_of(spec)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, f"{core.name}.v").write_text(verilog(core))
            found = synthesise(folder, core, "ecp5-25k")
        yield [
            name,
            core.interval,
            found.luts,
            found.flip_flops,
            found.dsps,
            found.brams,
            f"{found.fmax_mhz:.0f}",
        ]


if __name__ == "__main__":
    table(" | ".join(["Delay", "Motion", "Held", *(f"{rate:.3g}" for rate in RATES)]), errors())
    table("Core | Interval | LUTs | Flip-flops | DSPs | Block RAMs | MHz", areas())
