"""The VHDL package, in GHDL."""

import subprocess
from dataclasses import replace

import pytest
from builds import small_core, write

from allpass.cli.handover import handover_files
from allpass.hdl import ports

pytestmark = pytest.mark.ghdl

NAMES = {
    "tiny": ("tiny_pkg", "tiny"),
    "clk": ("clk_pkg", "clk"),
    "Signal": ("Signal_pkg", r"\Signal\ "),
    "std_logic": ("std_logic_pkg", r"\std_logic\ "),
    "_low__pass_": ("low_pass_pkg", r"\_low__pass_\ "),
    "_2": ("core_2_pkg", r"\_2\ "),
    "_": ("core_pkg", r"\_\ "),
}


def elaborated(core, package, component, folder, standard, edit=lambda package: package):
    """Binds the component to an entity that has the Verilog module's ports, as a mixed-language tool does."""
    kinds = {
        port: f"std_logic_vector({port.width - 1} downto 0)" if port.width > 1 else "std_logic"
        for port in ports(core)
    }
    declared = (f"{port.name} : {'in' if port.is_input else 'out'} {kind}" for port, kind in kinds.items())
    user = f"""
        library ieee; use ieee.std_logic_1164.all;
        entity module is port ({"; ".join(declared)}); end;
        architecture empty of module is begin end;

        library ieee; use ieee.std_logic_1164.all; use work.{package}.all;
        entity top is end;
        architecture test of top is
            {" ".join(f"signal w_{port.name} : {kind};" for port, kind in kinds.items())}
            for core : {component} use entity work.module;
        begin
            core : {component} port map ({", ".join(f"{port.name} => w_{port.name}" for port in kinds)});
            assert {package.removesuffix("_pkg")}_LATENCY = {core.latency} severity failure;
        end;"""
    write(folder / "package.vhd", edit(handover_files(core)[f"{core.name}_pkg.vhd"]))
    write(folder / "user.vhd", user)
    command = ["ghdl", "-c", f"--std={standard}", "-Wno-hide", "package.vhd", "user.vhd", "-r", "top"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", NAMES)
def test_any_name_that_verilog_allows(name, tmp_path):
    core = small_core(channels=2) if name == "tiny" else small_core("half-band", data_bits=9)
    core = replace(core, design=replace(core.design, name=name))
    for standard in ("93", "08"):
        done = elaborated(core, *NAMES[name], tmp_path, standard)
        assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_a_wrong_width_would_show(tmp_path):
    done = elaborated(small_core(), *NAMES["tiny"], tmp_path, "93", lambda text: text.replace("(15 ", "(14 "))
    assert done.returncode != 0
