"""The blocks and wires of a core's datapath, laid out from top to bottom."""

from dataclasses import dataclass, field

import numpy as np

from ...design.network.core import Core

WIDTH = 440
LEFT, RIGHT, MIDDLE = 100, 340, 220
MU, SUM, TIMES, MINUS = "\N{GREEK SMALL LETTER MU}", "\N{GREEK CAPITAL LETTER SIGMA}", "\u00d7", "\u2212"
RAISED = str.maketrans("0123456789", "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079")


@dataclass
class Diagram:
    width: int = WIDTH
    height: int = 4
    boxes: list[tuple[int, int, int, int, str, tuple[str, ...]]] = field(default_factory=list)
    """x, y, width, height, style and lines of text."""
    wires: list[tuple[str, str]] = field(default_factory=list)
    """Path and style."""
    labels: list[tuple[int, int, str, str]] = field(default_factory=list)
    """x, y, text and its anchor."""

    def box(self, *lines: str, style: str = "", left: int = LEFT, right: int = RIGHT) -> int:
        """Adds a box below the others, and returns the height of its middle."""
        size = 12 + 16 * len(lines)
        self.boxes.append((left, self.height, right - left, size, style, lines))
        self.height += size
        return self.height - size // 2

    def down(self, label: str = "") -> None:
        self.wires.append((f"M{MIDDLE} {self.height}v28", "arrow"))
        self.labels.append((MIDDLE + 9, self.height + 18, label, "start"))
        self.height += 28


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _rows(diagram: Diagram, core: Core, symbol: str) -> None:
    """The gathering structure: a row of constant multipliers for each power of the tuning."""
    counts = np.count_nonzero(core.design.allpasses[0].matrix, axis=1)
    top = diagram.height
    diagram.labels += [(MIDDLE + 9, top + 14, f"{core.state_bits + 1} bits", "start")]
    diagram.height += 46
    middles = []
    for power in np.flatnonzero(counts).tolist() or [0]:
        text = f"{SUM} c[{power},n] d[n]", _count(int(counts[power]), "constant multiplier")
        y = diagram.box(*text, style="product", left=76, right=246)
        middles.append(y)
        diagram.height += 8
        diagram.wires.append((f"M56 {y}H76", "arrow"))
        if power:
            factor = f"{TIMES} {symbol}{str(power).translate(RAISED) if power > 1 else ''}"
            diagram.boxes.append((272, y - 14, 64, 28, "tuned", (factor,)))
            diagram.wires += [(f"M246 {y}H272", "arrow"), (f"M336 {y}H366", "arrow")]
        else:
            diagram.wires.append((f"M246 {y}H366", "arrow"))
    diagram.labels.append((304, top + 40, f"{symbol}: {core.tune_bits} bits", "middle"))
    diagram.wires.append((f"M{MIDDLE} {top}v22H56V{middles[-1]}", ""))
    diagram.wires.append((f"M366 {middles[0]}V{diagram.height + 6}H{MIDDLE}v20", "arrow"))
    diagram.height += 26


def _products(diagram: Diagram, core: Core, symbol: str) -> None:
    allpass = core.design.allpasses[0]
    if core.tunable and core.structure == "gathering":
        return _rows(diagram, core, symbol)
    diagram.down(f"{core.state_bits + 1} bits")
    if not core.tunable:
        kept = _count(allpass.multipliers, "constant")
        diagram.box(f"{SUM} c[n] d[n]", f"{kept}, {core.coefficient_bits} fraction bits", style="product")
        return diagram.down()
    taps = _count(int(allpass.matrix.any(axis=0).sum()), "multiplier")
    y = diagram.box(f"{SUM} a[n] d[n]", taps, style="product", left=206)
    generator = (f"a[n] = {SUM} c[p,n] {symbol}\u1d56", f"{symbol}: {core.tune_bits} bits")
    diagram.boxes.append((44, y - 30, 138, 60, "tuned", (*generator, f"{core.weight_bits} fraction bits")))
    diagram.wires.append((f"M182 {y}H206", "arrow"))
    return diagram.down()


def _lane_equations(core: Core) -> list[str]:
    design = core.design
    if core.rate == "interpolate":
        return ["even outputs: Y", "odd outputs: R"]
    if design.is_complex:
        return [f"Y {TIMES} exp(j {design.allpasses[0].rotation:.4f})"]
    plus, minus = "(R + Y) / 2", f"(R {MINUS} Y) / 2"
    sides = {"sum-difference": (plus, minus), "difference-sum": (minus, plus), "quadrature": ("R", "Y")}
    return [
        f"{lane} = {side}" for lane, side in zip(design.lanes, sides.get(design.layout, ("Y",)), strict=True)
    ]


def _reference(core: Core) -> str:
    design = core.design
    if len(design.allpasses) > 1:
        second = design.allpasses[1]
        return f"R: a second all-pass, order {second.order}, {_count(second.multipliers, 'multiplier')}"
    if core.rate == "interpolate":
        source = f"low {MINUS} high" if core.input_bands == 2 else "the input"
        return f"R: {source}, delayed by {design.order // 2 - 1}"
    return f"R: the input, delayed by {design.delay:g}"


def draw_datapath(core: Core, symbol: str) -> Diagram:
    """The arithmetic of `docs/fixed-point.md` for this core. Pipeline registers are left out."""
    design, diagram = core.design, Diagram()
    taps = design.order // (1 if core.rate == "same" else 2)
    diagram.box(f"s_axis_tdata: {', '.join(core.input_lanes)}", style="port")
    diagram.down(f"{core.data_bits} bits")
    source = {
        "same": "",
        "decimate": ", even samples",
        "interpolate": ", low + high" * (core.input_bands - 1),
    }
    line = diagram.box(f"delay line X{source[core.rate]}", _count(taps, "word"))
    diagram.down(f"{core.data_bits + core.input_bands - 1} bits")
    difference = f"d[n] = X[k{MINUS}N+n] {MINUS} Y[k{MINUS}n]"
    loop = diagram.box(
        difference, f"n = 1 to {taps}" + (", and the cross terms" if design.is_complex else "")
    )
    _products(diagram, core, symbol)
    diagram.box(f"Y = X[k{MINUS}N] + the sum", "rounded" + (", checked for overflow" if core.tunable else ""))
    diagram.down(f"{core.state_bits} bits")
    state = diagram.box("delay line Y", f"{_count(taps, 'word')}, {_count(core.guard_bits, 'guard bit')}")
    diagram.wires.append((f"M{RIGHT} {state}H404V{loop}H{RIGHT}", "arrow"))
    diagram.labels.append((420, (state + loop) // 2, f"feedback, {core.state_bits} bits", "upright"))
    diagram.down(f"{core.state_bits} bits")
    lanes = diagram.box(*_lane_equations(core), "rounded, saturated", style="lanes")
    if design.layout != "allpass":
        diagram.wires.append((f"M{LEFT} {line}H28V{lanes}H{LEFT}", "arrow"))
        diagram.labels.append((18, (line + lanes) // 2, _reference(core), "upright"))
    diagram.down(f"{core.output_bits} bits")
    diagram.box(f"m_axis_tdata: {', '.join(core.output_lanes)}", style="port")
    diagram.height += 4
    return diagram
