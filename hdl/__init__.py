"""From a quantised design to an Amaranth component and Verilog."""

from .emit import verilog
from .filter import Filter
from .plan import make_core
from .ports import Port, ports

__all__ = ["Filter", "Port", "make_core", "ports", "verilog"]
