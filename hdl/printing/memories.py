"""Rewrites Yosys's memories, since some FPGA tools and all ASIC flows ignore an `initial` block."""

import re

LONGEST_INITIAL_BLOCK = 1024
"""A deeper RAM gets no power-up values: they would take a line each, and no core needs them."""
_DECLARED = (
    r"(?P<style>  \(\* rom_style.*\n)?(?P<declared>  reg (?:\[\d+:0\] )?(?P<name>\w+) \[\d+:0\];\n)"
    r"  initial begin\n(?P<rows>(?:    (?P=name)\[\d+\] = .*\n)+)  end\n"
)
_ONLY_READ = (
    r"  reg (?P<range>\[\d+:0\] )?(?P<data>\w+);\n  always @\(posedge clk\) begin\n"
    r"    (?P=data) <= (?P=name)\[(?P<address>.*)\];\n  end\n"
)


def _as_case(rom: re.Match[str]) -> str:
    """Synthesis finds the ROM in this form again, and can put it into block RAM."""
    values = re.findall(r"= (.*);", rom["rows"])
    bits, data, style = (len(values) - 1).bit_length(), rom["data"], rom["style"] or ""
    labels = [*(f"{bits}'d{row}" for row in range(len(values) - 1)), "default"]
    rows = "".join(
        f"      {label}: {data} <= {value};\n" for label, value in zip(labels, values, strict=True)
    )
    return (
        f"{style}  reg {rom['range'] or ''}{data};\n  always @(posedge clk)\n"
        f"{style and '  ' + style}    case ({rom['address']})\n{rows}    endcase\n"
    )


def _shortened(ram: re.Match[str]) -> str:
    assert not re.search(r"'[hb]0*[1-9a-f]", ram["rows"]), "a ROM was not recognised"
    return ram["declared"] if ram["rows"].count("\n") > LONGEST_INITIAL_BLOCK else ram[0]


def rewrite_memories(verilog: str) -> str:
    """Each ROM becomes a clocked `case` statement."""
    return re.sub(_DECLARED, _shortened, re.sub(_DECLARED + _ONLY_READ, _as_case, verilog))
