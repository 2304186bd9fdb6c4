"""`allpass run` from file to file: its speed beside a float `lfilter`, and its memory on a longer file."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.signal
import soundfile
from common import core_of, example, peak_megabytes, table, timed

from allpass.design import Core, load_core, save_core
from allpass.sim import run_file

SAMPLES = {".wav": 2_000_000, ".npy": 2_000_000, ".csv": 100_000}
WARM_UP = 140_000
SPEED_SAMPLES = 10_000_000
TURNS = 5
SPEED_CASES = (
    ("pair_example2", 0.5),
    ("pair_example2", "-1:1"),
    ("crossover", 0.5),
    ("fractional_delay", 0.25),
    ("linkwitz_riley", "-1:1"),
    ("half_band", None),
    ("hilbert", None),
)


def write_noise(path: Path, samples: int) -> None:
    noise = np.random.default_rng(0).integers(-8000, 8000, samples, dtype=np.int16)
    if path.suffix == ".wav":
        soundfile.write(path, noise, 48000)
    elif path.suffix == ".npy":
        np.save(path, noise)
    else:
        np.savetxt(path, noise, fmt="%d")


def float_filter(core: Core, tune: float | None, source: Path, output: Path) -> None:
    """The baseline: read the whole file, run one `lfilter` of the all-pass or a lane, write one column."""
    x = soundfile.read(source)[0] if source.suffix == ".wav" else np.load(source).astype(float)
    if core.design.prototype:
        y = scipy.signal.lfilter(*core.design.ba(tune), x)
    else:
        a = core.design.allpasses[0].denominator(tune or 0.0)
        y = scipy.signal.lfilter(a[::-1], a, x)
    if source.suffix == ".wav":
        soundfile.write(output, y, 48000)
    else:
        np.save(output, y)


def speeds(folder: Path) -> Iterator[list[str]]:
    for name, tune in SPEED_CASES:
        core, row = core_of(example(name)), [name, "fixed" if tune is None else str(tune)]
        for suffix in (".wav", ".npy"):
            write_noise(source := folder / f"in{suffix}", SPEED_SAMPLES)
            output, held = source.with_stem("out"), 0.5 if isinstance(tune, str) else tune
            runs = (
                partial(run_file, core, source, output, tune=tune),
                partial(float_filter, core, held, source, output),
            )
            # In turns, so that both meet the same load on the machine.
            ours, theirs = np.min([[timed(run)[1] for run in runs] for _ in range(TURNS)], axis=0)
            row += [f"{SPEED_SAMPLES / ours / 1e6:.1f}", f"{theirs / ours:.2f}"]
        yield row


def measure(source: Path) -> None:
    """Runs in a process of its own, so that the peak memory is this file's."""
    core, output = load_core(source.parent), source.with_stem("out")
    run_file(core, source.with_name("warm.npy"), source.with_name("warm-out.npy"), tune="-1:1")
    print(timed(partial(run_file, core, source, output, tune="-1:1"))[1], peak_megabytes())


def growth(folder: Path) -> Iterator[list[str]]:
    save_core(core_of(example("pair_example2")), folder / "core.json")
    write_noise(folder / "warm.npy", WARM_UP)
    for suffix, samples in SAMPLES.items():
        figures = []
        for count in (samples, 10 * samples):
            write_noise(source := folder / f"in{suffix}", count)
            done = subprocess.run([sys.executable, __file__, source], capture_output=True, check=True)
            figures.append(np.array(done.stdout.split(), dtype=float))
        (seconds, size), (slower, larger) = figures[0], figures[1] / figures[0]
        yield [suffix, f"{samples:,}", f"{seconds:.2f}", f"{size:.0f}", f"{slower:.1f}", f"{larger:.2f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        columns = "Example | Tuning | WAV: MS/s | Times lfilter | NPY: MS/s | Times lfilter"
        table(columns, speeds(Path(name)))
        table("File | Samples | CPU s | Peak MB | Ten times the file: time | Memory", growth(Path(name)))


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
