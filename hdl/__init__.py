"""From a spec or a quantised design to a core, an Amaranth component and Verilog."""

from .choices import make_core
from .compiler import compile_core
from .filter import Filter
from .printing.emit import verilog
from .printing.ports import Port, ports

__all__ = ["Filter", "Port", "compile_core", "make_core", "ports", "verilog"]
