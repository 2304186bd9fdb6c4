"""Puts a flip-flop in the place of each pin of a synthesised netlist.

A core may have more ports than the package has pins, and its neighbours in a real design are registers.
Added after synthesis, these flip-flops cost no LUT, let nothing be optimised away, and make the paths
into and out of the core count in its clock rate.
"""

import itertools
from typing import Any

from ...design.device import Family

__all__ = ["replace_pins"]

_FLIP_FLOPS = {
    "ecp5": (
        "TRELLIS_FF",
        "CLK",
        "DI",
        {"GSR": "DISABLED", "CEMUX": "1 ", "CLKMUX": "CLK", "REGSET": "RESET"},
    ),
    "ice40": ("SB_DFF", "C", "D", {}),
    "gowin": ("DFF", "CLK", "D", {}),
}


def replace_pins(module: dict[str, Any], family: Family) -> None:
    """Changes one module of a Yosys JSON netlist so that `clk` is its only port."""
    kind, clock_pin, data_pin, parameters = _FLIP_FLOPS[family.name]
    nets = [bit for net in module["netnames"].values() for bit in net["bits"] if isinstance(bit, int)]
    fresh = itertools.count(max(nets) + 1)
    ports = module["ports"]
    clock = ports.pop("clk")["bits"]
    module["ports"] = {"clk": {"direction": "input", "bits": clock}}

    def add(name: str, cell: str, values: dict[str, str], inputs: dict[str, Any], out: str, net: int) -> None:
        module["cells"][name] = {
            "type": cell,
            "parameters": values,
            "attributes": {},
            "port_directions": dict.fromkeys(inputs, "input") | {out: "output"},
            "connections": inputs | {out: [net]},
        }

    if family.name == "gowin":
        pad = [next(fresh)]
        module["ports"]["clk"]["bits"] = pad
        module["netnames"]["clk_buffered"] = module["netnames"].pop("clk")
        module["netnames"]["clk"] = {"bits": pad, "attributes": {}}
        add("outside.clk", "IBUF", {}, {"I": pad}, "O", clock[0])

    for name, port in ports.items():
        for index, bit in enumerate(port["bits"]):
            if isinstance(bit, int):
                # An input's flip-flop feeds itself, so that nothing but the core decides where it is placed.
                output = bit if port["direction"] == "input" else next(fresh)
                inputs = {clock_pin: clock, data_pin: [bit]}
                add(f"outside.{name}[{index}]", kind, parameters, inputs, "Q", output)
