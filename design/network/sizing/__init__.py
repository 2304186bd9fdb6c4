"""From a rounded graph to networks with every word length fixed, and the bounds behind those lengths."""

from .gains import UnboundedGainError
from .held import Demands
from .sizing import Settled, Sized, size

__all__ = ["Demands", "Settled", "Sized", "UnboundedGainError", "size"]
