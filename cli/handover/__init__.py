"""The files that go with `NAME.v`, for people who use the core without Python."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...design.core.core import Core
from ...design.tuning import tuning_map
from ...hdl import ports
from . import vhdl
from .c_headers import header_name, hides_system_header
from .c_model import c_model
from .vectors import bench_vectors


def _templates(name: str) -> dict[str, str]:
    """The template of each file, by the name that the file has for a core of this name."""
    return {
        f"{name}_tb.v": "bench.v.j2",
        f"{name}_vectors.hex": "vectors.hex.j2",
        f"{name}_instance.vh": "instance.vh.j2",
        f"{name}.core": "fusesoc.core.j2",
        f"{name}_pkg.vhd": "package.vhd.j2",
        header_name(name): "tuning.h.j2",
        f"{name}_model.h": "model.h.j2",
        f"{name}_model.c": "model.c.j2",
    }


def handover_names(name: str) -> list[str]:
    """The names of `handover_files` for a core of this name."""
    return list(_templates(name))


def handover_files(core: Core) -> dict[str, str]:
    """By file name: a test bench, an instantiation template, a FuseSoC core, a VHDL package and the C files.

    The same core gives the same bytes. Of the user's text, only the name, a legal identifier, goes in.
    """
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    core = core.in_transfers
    values = {
        "core": core,
        "name": core.name,
        "header": header_name(core.name),
        "hides_system_header": hides_system_header(core.name),
        "ports": ports(core),
        "vectors": bench_vectors(core),
        "model": c_model(core.networks),
        "vhdl": vhdl,
        "line": tuning_map(core) if core.tunable else None,
    }
    return {
        file: environment.get_template(template).render(values)
        for file, template in _templates(core.name).items()
    }
