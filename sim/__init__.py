"""The golden model, stimuli, signal files and the cocotb bench."""

from .lanes import Output
from .model import Model
from .reference import Reference
from .run import Run, run_file
from .simulators import check_simulator
from .stimuli import worst_case_input
from .streams import Stream, expected_stream, pack_lanes, unpack_lanes
from .tools import Netlist
from .verdict import Failure, ImpulseResponse, Verification
from .verification import verify

__all__ = [
    "Failure",
    "ImpulseResponse",
    "Model",
    "Netlist",
    "Output",
    "Reference",
    "Run",
    "Stream",
    "Verification",
    "check_simulator",
    "expected_stream",
    "pack_lanes",
    "run_file",
    "unpack_lanes",
    "verify",
    "worst_case_input",
]
