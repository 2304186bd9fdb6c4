"""`allpass build --no-verify` at the largest sizes that a spec may have: its end, time and memory."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from common import table

PAIR = {"kind": "pair", "passband": 0.3, "stopband": 0.32}
DELAY = {"kind": "fractional-delay", "passband": 0.97}
SPECS = {
    "A small pair, as the baseline": ({**PAIR, "stopband": 0.6, "order": 4}, {}),
    "Fixed pair, N 256": ({**PAIR, "order": 256}, {}),
    "Pair, N 256, P 3, 256 channels": (
        {**PAIR, "tuning": 0.002, "order": 256, "degree": 3},
        {"channels": 256},
    ),
    "Pair, N 93, P 10": ({**PAIR, "stopband": 0.35, "tuning": 0.02, "order": 93, "degree": 10}, {}),
    "Delay by group delay, N 170, P 5, folded": (
        {**DELAY, "order": 170, "degree": 5, "criterion": "group-delay"},
        {"interval": 2000, "data_bits": 32},
    ),
    "Hilbert, N 256, far more than it needs": ({"kind": "hilbert", "band": [0.1, 0.8], "order": 256}, {}),
    "Equaliser, N 256": (
        {"kind": "equalizer", "band": [0, 0.9], "b": [1], "a": [1, -1.2, 0.98], "order": 256},
        {},
    ),
    "Pair out of reach, size left free": (
        {**PAIR, "stopband": 0.302, "tuning": 0.1, "attenuation_db": 90},
        {},
    ),
}


def builds() -> Iterator[list[str]]:
    baseline = 0.0
    for name, tables in SPECS.items():
        with tempfile.TemporaryDirectory() as folder:
            text = "".join(
                f"[{title}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
                for title, keys in zip(("filter", "hardware"), tables, strict=True)
            )
            Path(folder, "spec.toml").write_text(text)
            command = [sys.executable, "-m", "allpass.cli.main", "build", "spec.toml", "-o", "out"]
            process = subprocess.Popen(
                [*command, "--no-verify", "--json"], cwd=folder, stdout=subprocess.DEVNULL
            )
            _, status, used = os.wait4(process.pid, 0)
        seconds = used.ru_utime + used.ru_stime
        baseline = baseline or seconds
        megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        ended = str(os.waitstatus_to_exitcode(status))
        yield [name, ended, f"{seconds:.0f}", f"{seconds / baseline:.1f}", f"{megabytes:.0f}"]


if __name__ == "__main__":
    table("Spec | Exit status | CPU s | Ratio | Peak MB", builds())
