"""From a quantised design to an Amaranth component and Verilog."""

from .choices import make_core
from .filter import Filter
from .verilog.emit import verilog
from .verilog.ports import Port, ports

__all__ = ["Filter", "Port", "make_core", "ports", "verilog"]
