"""The comment that opens a core's Verilog."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ...design.network.core import Core
from .ports import ports

RATES = {
    "same": "one output for each input",
    "decimate": "one output for each channel's samples 0, {factor}, {twice}, ...",
    "interpolate": "{factor} outputs for each input: each channel's first, then each channel's next",
}
ALLPASS = "  A(z) = z^-N C(1/z) / C(z), with C(z) = 1 + sum_n a_n z^-n and a_n = sum_p c_pn mu^p"


def _values(table: Mapping[str, Any]) -> Iterator[str]:
    # JSON leaves no line break or other character in users' text that could end the comment.
    for key, value in table.items():
        text = f"{value:.6g}" if isinstance(value, float) else json.dumps(value)
        if value is not None and len(text) < 70:
            yield f"  {json.dumps(key)[1:-1]} = {text}".replace("`", "'")


def _tuning(core: Core) -> Iterator[str]:
    if not core.tunable:
        return
    low, high = core.code_range
    yield f"  tuning = s_axis_tuser / 2^{core.tune_fraction_bits}; codes are clamped to {low}..{high}"
    if core.design.line:
        yield "  the tuning is the total delay in samples; mu is what the delay line and N leave of it"
    if core.design.prototype:
        yield "  frequency = sqrt(from to) (to / from)^(tuning / 2), for the range [from, to] above"
    if core.safe_at_any_speed:
        yield "  no input and no sequence of codes overflows an internal word"
        return
    slew = core.guarantees.max_slew_codes or 0.0
    yield f"  no state overflow while the code moves by at most {int(slew * 100) / 100:g} a sample"


def header(core: Core) -> str:
    design, samples = core.design, core.samples_per_clock
    unit = "transfer" if samples > 1 else "sample"
    summary = (
        f"Core {core.name}: {design.kind}, order {design.order}, degree {design.degree}, {core.structure} "
        f"structure, {design.multipliers} non-zero coefficients, {core.channels} channel(s)."
    )
    lines = [
        summary,
        "Made by allpass. This file belongs to whoever generated it.",
        "",
        "Specified (frequencies in Hz with a sample_rate, else with Nyquist at 1)",
        *_values(design.filter),
        "Response of the quantised filter, at its worst tuning",
        *_values(design.metrics),
        *([] if design.prototype else [ALLPASS]),
        "Formats (two's complement; inputs and outputs have the same LSB weight)",
        f"  input {core.data_bits} bits, output {core.output_bits} bits, saturating",
        f"  coefficients {core.coefficient_bits} fraction bits, state {core.state_bits} bits",
        *_tuning(core),
        "Timing",
        f"  latency {core.latency} clocks, interval {core.interval} clock(s) for each input {unit}",
        *(
            [f"  {samples} samples of one channel in each input transfer, the earliest lowest"]
            * (samples > 1)
        ),
        f"  {RATES[core.rate].format(factor=core.factor, twice=2 * core.factor)}",
        "Ports (AXI4-Stream; channels in turn, channel 0 first after reset)",
        *(
            f"  {'in ' if port.is_input else 'out'} {port.name:<14} {port.width:>3}  {port.meaning}"
            for port in ports(core)
        ),
    ]
    return "".join(f"// {line}".rstrip() + "\n" for line in lines)
