"""A quantised filter with every word length fixed: all that the model and the hardware need."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from ..filter.design import Design
from ..hardware import MultiplierStyle, Rate, Tlast
from ..network.choice import PLAIN_STRUCTURES, Structure
from ..network.formats import Precision
from ..network.lower import lower
from ..network.sizing.guarantees import Guarantees
from ..network.sizing.ranges import with_one_state_width
from ..network.transforms.unfolding import merged
from ..network.tuning_code import code_format
from ..network.words import Format, Network, signed_range

__all__ = ["Core"]


@dataclass(frozen=True, kw_only=True)
class Core:
    """The contents of `core.json`. `docs/fixed-point.md` gives the arithmetic that these words define."""

    design: Design
    """Every c_pn is a multiple of 2^-coefficient_bits."""
    coefficient_bits: int
    data_bits: int
    output_bits: int
    tune_bits: int
    tune_fraction_bits: int
    guard_bits: int
    """G: the state's bits below the input's LSB."""
    weight_bits: int
    """F: fraction bits of everything that multiplies a signal."""
    state_bits: int
    """S: the whole signed width of the widest state word."""
    rotation_words: tuple[int, int] | None = None
    """A complex all-pass's cos and sin of its rotation, with F fraction bits."""
    structure: Structure = "gathering"
    rate: Rate = "same"
    input_bands: int = 1
    channels: int = 1
    max_interval: int = 1
    """The spec's `interval`."""
    multiplier_style: MultiplierStyle = "auto"
    dsp_bits: int = 18
    clock_mhz: float | None = None
    tlast: Tlast | None = None
    """What `s_axis_tlast` means, if the core has it."""
    samples_per_clock: int = 1
    """The samples of one channel in each input transfer."""
    look_ahead: int = 1
    """No loop is shorter than this many transfers of its channel."""
    glide: bool | None = None
    """Whether a total delay reads each tap from its line. None if the line is fixed, or the file older."""
    guarantees: Guarantees
    arithmetic: tuple[Network, ...] = field(default=(), repr=False)
    """The sized networks, unless they follow from the design and the word lengths above."""
    interval: int = 0
    """Clocks an input transfer that the hardware takes. Set by `allpass.hdl.make_core`."""
    latency: int = 0
    """Clocks from an input's transfer to its output's, with the output ready. Set with `interval`."""

    @property
    def name(self) -> str:
        return self.design.name

    @property
    def tunable(self) -> bool:
        return self.design.tunable

    @property
    def safe_at_any_speed(self) -> bool:
        """Whether it is proven that no input and no sequence of tuning codes overflows an internal word."""
        low, high = self.code_range
        return self.tunable and (self.guarantees.max_slew_codes or 0) >= high - low

    @property
    def code_range(self) -> tuple[int, int]:
        """The lowest and highest tuning code within the range; others are clamped to these."""
        return code_format(self.design.graph, self.tune_fraction_bits).range

    @property
    def precision(self) -> Precision:
        """The formats of the sample and the code, and the fraction bits of the other words."""
        return Precision(
            sample=Format(0, *signed_range(self.data_bits)),
            code=Format(self.tune_fraction_bits, *self.code_range),
            guard_bits=self.guard_bits,
            weight_bits=self.weight_bits,
        )

    @cached_property
    def network(self) -> Network:
        """All of `networks` as one."""
        return merged(self.networks)

    @cached_property
    def growth(self) -> Fraction:
        """Outputs for each input."""
        return math.prod((Fraction(each.gives, each.takes) for each in self.networks), start=Fraction(1))

    @property
    def factor(self) -> int:
        """The ratio of the higher sample rate to the lower."""
        return int(max(self.growth, 1 / self.growth))

    @cached_property
    def span(self) -> int:
        """The samples of one channel that pass through the longest delay line of each stage in turn."""
        total = Fraction(0)
        samples = Fraction(1)
        for each in self.networks:
            total += samples * each.takes * (max(each.memory.values()) + each.longest_line)
            samples *= Fraction(each.takes, each.gives)
        return math.ceil(total)

    @property
    def has_plain_structure(self) -> bool:
        """Whether the design and the word lengths settle a network, so that `arithmetic` may be empty."""
        graph = self.design.graph
        return self.structure in PLAIN_STRUCTURES and not (graph.factored or graph.delay_line)

    @cached_property
    def networks(self) -> tuple[Network, ...]:
        """One channel's sized network for each stage. The golden model and the hardware follow from them."""
        if self.arithmetic:
            return self.arithmetic
        cos, sin = (math.ldexp(word, -self.weight_bits) for word in self.rotation_words or (0, 0))
        (network,) = lower(self.design.graph, self.structure, self.rate, self.input_bands, (cos, sin))
        return (with_one_state_width(network, self.precision, self.state_bits),)

    @property
    def gives_tlast(self) -> bool:
        """The Verilog has the port `m_axis_tlast`."""
        return self.channels > 1 or self.tlast is not None

    @cached_property
    def in_transfers(self) -> "Core":
        """The core as its ports see it, where a transfer's samples are the lanes of one: earliest first."""
        if self.samples_per_clock == 1:
            return self
        first, *others = self.networks
        return replace(self, arithmetic=(replace(first, takes=1, gives=1), *others))

    @property
    def input_lanes(self) -> tuple[str, ...]:
        lanes = self.design.lanes if self.input_bands == 2 else ("sample",)
        lanes = ("real", "imaginary") if self.design.is_complex else lanes
        if self.samples_per_clock == 1:
            return lanes
        return _numbered(lanes, len(self.networks[0].samples) // self.networks[0].takes)

    @property
    def output_lanes(self) -> tuple[str, ...]:
        lanes = ("interpolated",) if self.rate == "interpolate" else self.design.lanes
        if self.samples_per_clock == 1:
            return lanes
        return _numbered(lanes, len(self.networks[-1].outputs) // self.networks[-1].gives)


def _numbered(lanes: tuple[str, ...], count: int) -> tuple[str, ...]:
    """Names for `count` lanes, which hold one or more samples of these."""
    samples = count // len(lanes)
    return tuple(f"{lane}{index}" for index in range(samples) for lane in lanes) if samples > 1 else lanes
