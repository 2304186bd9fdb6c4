"""The golden model, stimuli, signal files and the cocotb bench."""

from .lanes import Output
from .model import Model
from .reference import Reference
from .stimuli import worst_case_input
from .streams import Stream, expected_stream, pack_lanes, unpack_lanes

__all__ = [
    "Model",
    "Output",
    "Reference",
    "Stream",
    "expected_stream",
    "pack_lanes",
    "unpack_lanes",
    "worst_case_input",
]
