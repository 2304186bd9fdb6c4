"""CPU time and peak memory of `allpass run` on a file, and on one ten times as long."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from common import core_of, example, peak_megabytes

from allpass.design import load_core, save_core
from allpass.sim import run_file

SAMPLES = {".wav": 2_000_000, ".npy": 2_000_000, ".csv": 100_000}
WARM_UP = 140_000


def write_noise(path: Path, samples: int) -> None:
    noise = np.random.default_rng(0).integers(-8000, 8000, samples, dtype=np.int16)
    if path.suffix == ".wav":
        soundfile.write(path, noise, 48000)
    elif path.suffix == ".npy":
        np.save(path, noise)
    else:
        np.savetxt(path, noise, fmt="%d")


def measure(source: Path) -> None:
    """Runs in a process of its own, so that the peak memory is this file's."""
    core, output = load_core(source.parent), source.with_stem("out")
    run_file(core, source.with_name("warm.npy"), source.with_name("warm-out.npy"), tune="-1:1")
    start = time.process_time()
    run_file(core, source, output, tune="-1:1")
    print(time.process_time() - start, peak_megabytes())


def main() -> None:
    print("| File | Samples | CPU s | Peak MB | Ten times the file: time | Memory |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_core(core_of(example("pair_example2")), folder / "core.json")
        write_noise(folder / "warm.npy", WARM_UP)
        # Fills Numba's cache, so that no measured process compiles.
        run_file(load_core(folder), folder / "warm.npy", folder / "out.npy", tune="-1:1")
        for suffix, samples in SAMPLES.items():
            figures = []
            for count in (samples, 10 * samples):
                write_noise(source := folder / f"in{suffix}", count)
                done = subprocess.run([sys.executable, __file__, source], capture_output=True, check=True)
                figures.append(np.array(done.stdout.split(), dtype=float))
            (seconds, size), (slower, larger) = figures[0], figures[1] / figures[0]
            print(f"| {suffix} | {samples:,} | {seconds:.2f} | {size:.0f} | {slower:.1f} | {larger:.2f} |")


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
