"""Crossovers' and notches' accuracy, what safety at any speed costs in bits, and the stereo core's area."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from common import core_of, example, table, timed

from allpass.boards import place_and_route
from allpass.design import Core, RequirementError, design_filter, parse_spec, quantise
from allpass.design.core.sized import size_words
from allpass.design.network.words import Word
from allpass.hdl import verilog
from allpass.sim.bench.worst_inputs import Attack

AUDIO = {"kind": "crossover", "sample_rate": 48000, "frequency": [20, 20000]}
NOTCH = {"kind": "notch", "sample_rate": 48000}
PROTOTYPES = {
    **{f"Linkwitz-Riley {n}": {**AUDIO, "order": n} for n in (2, 4, 6, 8)},
    "Linkwitz-Riley 4 at 44.1 kHz": {**AUDIO, "order": 4, "sample_rate": 44100},
    **{f"Butterworth {n}": {**AUDIO, "order": n, "family": "butterworth"} for n in (1, 3, 5, 7)},
    "Notch, 20 Hz wide": {**NOTCH, "frequency": [20, 20000], "width": 20},
    "Notch, 45 to 65 Hz, 2 Hz wide": {**NOTCH, "frequency": [45, 65], "width": 2},
}
PAIR = {"kind": "pair", "passband": 0.3, "stopband": 0.5}
PAIRS = {
    "Pair, N 8, P 2, `tuning = 0.03`": {**PAIR, "tuning": 0.03, "order": 8, "degree": 2},
    "Pair, N 14, P 2, `tuning = 0.03`": {**PAIR, "passband": 0.35, "tuning": 0.03, "order": 14, "degree": 2},
    **{f"The paper's example {n}": example(f"pair_example{n}").filter.as_json() for n in (1, 2, 3)},
    "Delay, N 12, P 3": {"kind": "fractional-delay", "passband": 0.8, "order": 12, "degree": 3},
}
CODES, LONGEST = 9, 2**16
SEEDS = (1, 2, 3)


def attack_on(core: Core, word: Word) -> tuple[Attack, int]:
    """With the samples that it needs."""
    codes = np.linspace(*core.code_range, CODES).astype(int)
    return Attack(core.network, word.name, codes), min(core.guarantees.settling_samples // 3, LONGEST)


def held_peak(core: Core, word: Word) -> float:
    """What the worst input reaches at the worst of a few held codes, in units of its full scale."""
    attack, length = attack_on(core, word)
    return max(float(np.abs(attack.shares(np.full(length, each))).sum()) for each in range(CODES))


def attacked_state(core: Core) -> str:
    attacks = (attack_on(core, word) for word in core.network.words if word.role == "state")
    return f"{max(np.abs(attack.search(length)[0]).sum() for attack, length in attacks):.2f}"


def safety(core: Core) -> list[object]:
    """The state's peak when held and as proven; and the most bits that the proof adds to any word."""
    scale, words = 2 ** (core.data_bits - 1), core.network.words
    held = {w: held_peak(core, w) for w in words if w.role in ("signal", "state", "output")}
    needed = {w: int(peak * scale * 2**w.format.fraction_bits).bit_length() + 1 for w, peak in held.items()}
    state = max(held[word] for word in words if word.role == "state")
    extra = max(word.format.bits - bits for word, bits in needed.items())
    return [f"{state:.2f}", f"{core.guarantees.moving_state_gain:.2f}", extra]


def sized(keys: dict[str, Any], **hardware: Any) -> tuple[Core, float]:
    spec = parse_spec({"filter": keys, "hardware": hardware})
    found = quantise(design_filter(spec), spec.hardware)
    return timed(size_words, found.design, found.bits, spec.hardware)


def prototypes() -> Iterator[list[object]]:
    for name, keys in PROTOTYPES.items():
        core, _ = sized(keys, data_bits=24, interval=128)
        metrics = core.design.metrics
        error = (
            f"{metrics['gain_error_db']:.3f} dB"
            if keys["kind"] == "crossover"
            else f"{metrics['centre_error_percent']:.2f}%"
        )
        yield [name, error, core.weight_bits, core.state_bits, *safety(core)]


def pairs() -> Iterator[list[object]]:
    for name, keys in PAIRS.items():
        try:
            core, seconds = sized(keys, any_speed=True)
            held, proven, extra = safety(core)
            yield [name, held, attacked_state(core), proven, extra, f"{seconds:.1f}"]
        except RequirementError:
            yield [name, "", "", "no bound", "", ""]


def stereo() -> Iterator[list[object]]:
    for target, dsp_bits, seeds in ("ecp5-25k", 18, SEEDS), ("ice40-up5k", 16, SEEDS[:1]):
        core = core_of(example("linkwitz_riley", dsp_bits=dsp_bits))
        with tempfile.TemporaryDirectory() as folder:
            first, *_ = routed = place_and_route(verilog(core), core.name, target, folder, seeds=seeds)
        mhz = f"{statistics.median(each.fmax_mhz for each in routed):.1f}" if first.fmax_mhz else "unknown"
        yield [f"`{target}`", core.interval, mhz, first.dsps, first.luts, first.brams]


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["prototypes", "pairs", "stereo"]
    if "prototypes" in wanted:
        table(
            "Filter | Error | Weights' fraction bits | State bits | State: held | Proven | Extra bits",
            prototypes(),
        )
    if "pairs" in wanted:
        table("With `any_speed` | State: held | Attacked | Proven | Extra bits | Sizing, CPU s", pairs())
    if "stereo" in wanted:
        table("Target | Clocks a sample | MHz | DSPs | LUTs | Block RAMs", stereo())
