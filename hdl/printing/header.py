"""The comment that opens a core's Verilog."""

from collections.abc import Iterator

from ...design.core.core import Core
from ...design.evaluation.equations import Equations
from ...design.evaluation.wording import named_figures, stated_keys
from ...design.filter.design import Design
from ...design.kinds import FilterKeys, keys_of
from ...design.mistakes import cautious
from .ports import ports

RATES = {
    "same": "one output for each input",
    "decimate": "one output for each channel's samples 0, {factor}, {twice}, ...",
    "interpolate": "{factor} outputs for each input: each channel's first, then each channel's next",
}
INTERPOLATED = {
    1: "interpolated = the input with zeros between its samples, through low, times the factor",
    2: "interpolated = each band with zeros between its samples, through 2 low and through -2 high, added",
}


def _keys(keys: FilterKeys | None) -> Iterator[str]:
    # The values have no line break, which could end the comment. A backtick would start a directive.
    for key, value in stated_keys(keys) if keys else ():
        yield f"  {key} = {value}".replace("`", "'")


def _figures(design: Design, keys: FilterKeys | None) -> Iterator[str]:
    for key, metric in named_figures(type(keys) if keys else FilterKeys, design.metrics).items():
        # A stored file may have any text for a key.
        if key.isidentifier():
            yield f"  {key} = {metric.text(design.metrics[key])}"


def _tuning(core: Core, keys: FilterKeys | None) -> Iterator[str]:
    if not core.tunable:
        return
    low, high = core.code_range
    graph = core.design.graph
    yield f"  tuning = s_axis_tuser / 2^{core.tune_fraction_bits}; codes are clamped to {low}..{high}"
    if keys:
        yield f"  {keys.tuning_scale(graph).formula}"
    yield "  mu = tuning - M - N" if graph.delay_line else "  the tuning is mu"
    if core.safe_at_any_speed:
        yield "  no input and no sequence of codes overflows an internal word"
    elif slew := core.guarantees.max_slew_codes:
        yield f"  no state overflow while the code moves by at most {cautious(slew, True, 3)} a sample"
    else:
        yield "  no state overflow while the code is held; a move can cause one, which is flagged"


def header(core: Core) -> str:
    design = core.design
    # A design that was put together in Python may carry no spec.
    keys = keys_of(design) if design.filter else None
    samples = core.samples_per_clock
    unit = "transfer" if samples > 1 else "sample"
    degree = f"degree {design.degree}, " if design.degree else ""
    summary = (
        f"Core {core.name}: {design.kind}, order {design.order}, {degree}{core.structure} "
        f"structure, {design.multipliers} non-zero coefficients, {core.channels} channel(s)."
    )
    worst = ", at its worst tuning" if core.tunable else ""
    lines = [
        summary,
        "Made by allpass. This file belongs to whoever generated it.",
        "",
        "Specified, or implied by the spec (frequencies in Hz with a sample_rate, else with Nyquist at 1)",
        *_keys(keys),
        f"Response of the quantised filter{worst}",
        *_figures(design, keys),
        "Transfer function" + ("" if core.rate == "same" else ", as the one filter at the higher rate"),
        *(f"  {line}" for line in Equations(design.graph).lines()),
        *([f"  {INTERPOLATED[core.input_bands]}"] if core.rate == "interpolate" else []),
        "Formats (two's complement; inputs and outputs have the same LSB weight)",
        f"  input {core.data_bits} bits, output {core.output_bits} bits, saturating",
        f"  coefficients {core.coefficient_bits} fraction bits, state {core.state_bits} bits",
        *_tuning(core, keys),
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
