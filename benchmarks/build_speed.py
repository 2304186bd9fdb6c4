"""The CPU time of `allpass build --no-verify`, beside that of an earlier commit, and what each builds.

    python benchmarks/build_speed.py [--verify] [COMMIT] [EXAMPLE ...]

With `--verify`, both verify on Verilator.
The two take turns, so that a busy machine slows both alike. The first run of each fills its caches.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from common import table, timed

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "1aa1d52"
PACKAGES = ("design", "hdl", "sim", "boards", "cli")
VERIFY = "--verify" in sys.argv
ROUNDS = 3 if VERIFY else 5


def build(site: Path, example: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        command = ["-m", "allpass.cli.main", "build", ROOT / "examples" / f"{example}.toml"]
        command += [] if VERIFY else ["--no-verify"]
        environment = {**os.environ, "PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": ""}
        environment["ALLPASS_SIMULATOR"] = "verilator"
        subprocess.run(
            [sys.executable, *command, "-o", folder], env=environment, capture_output=True, check=True
        )
        core = json.loads(Path(folder, "core.json").read_text())
        if VERIFY:
            return "{samples:,} outputs in {clocks:,} clocks".format(
                **json.loads(Path(folder, "verification.json").read_text())
            )
    return f"{core['multipliers']} of {core['coefficient_bits']} bits, error {core['metrics']['error']:.4g}"


def compare(sites: list[Path], example: str) -> list[object]:
    built = [build(site, example) for site in sites]
    rounds = [[timed(build, site, example)[1] for site in sites] for _ in range(ROUNDS)]
    seconds = (f"{median(column):.1f}" for column in zip(*rounds, strict=True))
    return [example, *seconds, f"{median(ours / theirs for theirs, ours in rounds):.2f}", *built]


def main(commit: str = FIRST_RELEASE, *examples: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        sites = [Path(scratch, name) for name in ("baseline", "ours")]
        for site in sites:
            (site / "allpass").mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", commit, *PACKAGES], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=sites[0] / "allpass", check=True)
        for name in PACKAGES:
            (sites[1] / "allpass" / name).symlink_to(ROOT / name)
        table(
            f"Example | {commit}, s | This tree, s | Ratio | Result at {commit} | In this tree",
            (compare(sites, example) for example in examples or ("crossover",)),
        )


if __name__ == "__main__":
    main(*(each for each in sys.argv[1:] if each != "--verify"))
