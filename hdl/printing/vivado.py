"""Attributes that tell Vivado's IP integrator what each port is (AMD's UG994). Other tools ignore them."""

import re

from .ports import Port


def _attributes(name: str) -> dict[str, str]:
    if name == "clk":
        associated = "ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET rst"
        return {"INFO": "xilinx.com:signal:clock:1.0 clk CLK", "PARAMETER": associated}
    if name == "rst":
        return {"INFO": "xilinx.com:signal:reset:1.0 rst RST", "PARAMETER": "POLARITY ACTIVE_HIGH"}
    stream, _, signal = name.rpartition("_")
    return {"INFO": f"xilinx.com:interface:axis:1.0 {stream} {signal.upper()}"}


def with_vivado_attributes(verilog: str, ports: tuple[Port, ...]) -> str:
    """Marks the ports of the first module. Amaranth would copy a signal's attributes to all its aliases."""
    for port in ports:
        lines = "".join(
            f'  (* X_INTERFACE_{key} = "{text}" *)\n' for key, text in _attributes(port.name).items()
        )
        declaration = rf"^  (?:in|out)put (?:\S+ )?{port.name};"
        verilog = re.sub(declaration, rf"{lines}\g<0>", verilog, count=1, flags=re.M)
    return verilog
