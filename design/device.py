"""The devices that a core can be built for: their multipliers, delays and names in the tools."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from .mistakes import look_up

__all__ = ["ECP5_DELAYS", "TARGETS", "Delays", "Family", "Target", "find_target"]


@dataclass(frozen=True, kw_only=True)
class Delays:
    """In ns, with typical routing."""

    register: float
    """Clock to output, and set-up."""
    gate: float
    adder: float
    """Into a carry chain and out of it."""
    carry: float
    """For each bit. The carries of adders in a row ripple together, so only the widest counts."""
    multiplier: float
    """Through a DSP block."""
    spread: float = 0.0
    """What each further DSP block adds to the wires of all."""


ECP5_DELAYS = Delays(register=1.4, gate=1.0, adder=2.3, carry=0.02, multiplier=6.0, spread=0.15)


@dataclass(frozen=True, kw_only=True)
class Family:
    """What the open tools call the parts of one FPGA family. Cell names are regular expressions."""

    name: str
    synth: str
    """The Yosys command."""
    no_pads: str = ""
    """Its options that leave out the I/O buffers."""
    nextpnr: str | None
    dsp_bits: int
    delays: Delays = ECP5_DELAYS
    """By these, `structure = "auto"` estimates a core's clock rate."""
    luts: Mapping[str, float]
    """Each kind of cell in Yosys's netlist, with how many of the resource it takes. So are the next three."""
    flip_flops: Mapping[str, float]
    dsps: Mapping[str, float]
    brams: Mapping[str, float]
    packed_luts: str | None = None
    """nextpnr's resource that counts LUTs better than `luts` does."""
    untimed_ns: Mapping[str, float] = field(default_factory=dict)
    """Cells whose delay nextpnr leaves out, each with a generous allowance for it."""
    lut_ns: Mapping[str, float] = field(default_factory=dict)
    """nextpnr's delay from each input of a LUT4, where it forgets to apply it to some LUTs."""
    ram_ns: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """RAM cells of which nextpnr leaves some pins out, with a clock-to-output and a set-up time for those."""

    @property
    def is_fully_timed(self) -> bool:
        """Whether routing tells a core's true clock rate."""
        return bool(self.nextpnr) and not self.untimed_ns


ECP5 = Family(
    name="ecp5",
    synth="synth_ecp5",
    nextpnr="nextpnr-ecp5",
    dsp_bits=18,
    luts={"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6},
    flip_flops={"TRELLIS_FF": 1},
    dsps={"MULT18X18D": 1},
    brams={"DP16KD|PDPW16KD": 1},
    packed_luts="TRELLIS_COMB",
)
ICE40 = Family(
    name="ice40",
    synth="synth_ice40 -dsp",
    nextpnr="nextpnr-ice40",
    dsp_bits=16,
    delays=Delays(register=4.5, gate=3.0, adder=5.0, carry=0.3, multiplier=14.0),
    luts={"SB_LUT4": 1},
    flip_flops={"SB_DFF.*": 1},
    dsps={"SB_MAC16": 1},
    brams={"SB_RAM40_4K.*": 1},
    untimed_ns={"SB_MAC16|ICESTORM_DSP": 20.0},
)
GOWIN = Family(
    name="gowin",
    synth="synth_gowin",
    no_pads="-noiopads",
    nextpnr="nextpnr-gowin",
    dsp_bits=18,
    delays=Delays(register=1.5, gate=2.2, adder=3.4, carry=0.07, multiplier=10.0),
    luts={"LUT[1-4]|ALU": 1, "RAM16SDP[124]": 6},
    flip_flops={"DFF.*": 1},
    dsps={"MULT9X9": 0.5, "MULT18X18": 1, "MULT36X36": 4},
    brams={"SPX?9?|S?DPX?9?B|pROMX?9?": 1},
    untimed_ns={"MULT.*": 20.0},
    lut_ns={"I0": 1.031, "I1": 1.098, "I2": 0.822, "I3": 0.625},
    # The longest that nextpnr gives the other pins of a GW1NR-9C's block RAM.
    ram_ns={"SPX?9?|S?DPX?9?B?|p?ROMX?9?|RAM16SDP[124]": (3.46, 0.351)},
)
XILINX7 = Family(
    name="xilinx7",
    synth="synth_xilinx -family xc7 -flatten",
    no_pads="-noiopad -noclkbuf",
    nextpnr=None,
    dsp_bits=18,
    # Yosys's cell delays, with 0.5 ns for each net. No open tool confirms them.
    delays=Delays(register=0.9, gate=0.8, adder=1.6, carry=0.03, multiplier=4.4),
    luts={
        "LUT[1-6]|INV|SRL16E|SRLC32E|RAM(32|64)X1S": 1,
        "RAM(32|64)X1D|RAM128X1S": 2,
        "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
    },
    flip_flops={"FD[RSCP]E(_1)?": 1},
    dsps={"DSP48E1": 1},
    brams={"RAMB18E1": 1, "RAMB36E1": 2},
)
FAMILIES = (ECP5, ICE40, GOWIN, XILINX7)


@dataclass(frozen=True, kw_only=True)
class Target:
    """A device, as `--target` names it."""

    name: str
    device: str
    family: Family
    options: tuple[str, ...] = ()
    """nextpnr's options that select the device."""
    constraints: str = ""
    """The constraint file `pins.cst`, where nextpnr will not choose the clock's pin by itself."""

    @property
    def dsp_bits(self) -> int:
        """The signed operand width of the device's multiplier."""
        return self.family.dsp_bits


_TARGETS = (
    Target(
        name="ecp5-25k",
        device="LFE5U-25F, speed grade 6",
        family=ECP5,
        options=("--25k", "--package", "CABGA381", "--speed", "6"),
    ),
    Target(
        name="ecp5-85k",
        device="LFE5U-85F, speed grade 6",
        family=ECP5,
        options=("--85k", "--package", "CABGA381", "--speed", "6"),
    ),
    Target(name="ice40-up5k", device="iCE40UP5K", family=ICE40, options=("--up5k", "--package", "sg48")),
    Target(
        name="gowin-9k",
        device="GW1NR-9C, speed grade C6/I5",
        family=GOWIN,
        options=("--device", "GW1NR-LV9QN88PC6/I5", "--vopt", "family=GW1N-9C", "--vopt", "cst=pins.cst"),
        constraints='IO_LOC "clk" 52;\n',
    ),
    Target(name="xilinx7", device="Xilinx 7 series", family=XILINX7),
)
TARGETS: Mapping[str, Target] = MappingProxyType({target.name: target for target in _TARGETS})
"""Every target, by name."""


def find_target(target: str | Target) -> Target:
    """The target of that name, in any letter case."""
    return target if isinstance(target, Target) else look_up("target", target, TARGETS)
