"""The Verilog module around the core, which plays a long run for cocotb without waking Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Template

from .tools import Netlist

CONTROLS = ("streaming", "input_count", "output_count", "taken", "given", "differs")


def with_player(
    work: Path, design: Netlist, core: str, plan: Mapping[str, Any]
) -> tuple[Netlist, str, list[str]]:
    """Writes the player for this plan. Returns the design with it, its name and its ports."""
    ports, top, path = plan["ports"], f"{core}__player", work / "player.v"
    streamed = [run for run in plan["runs"] if run["streamed"]]
    template = Template(Path(__file__).with_name("player.v.j2").read_text(), trim_blocks=True)
    path.write_text(
        template.render(
            top=top,
            core=core,
            ports=ports,
            inputs=plan["inputs"],
            outputs=plan["outputs"],
            given=["s_axis_tready", "m_axis_tvalid", *plan["outputs"]],
            input_bits=sum(ports[name] for name in plan["inputs"]),
            output_bits=sum(ports[name] for name in plan["outputs"]),
            depth=max((len(run[side]) for run in streamed for side in ("inputs", "outputs")), default=1),
        )
    )
    names = [*ports, *(f"{name}_bits" for name in ports), *CONTROLS]
    return Netlist([*design.sources, path], design.defines), top, names
