"""The golden model, stimuli, signal files and the cocotb bench."""

from .bench.simulators import check_simulator
from .bench.stimuli import worst_case_input
from .bench.tools import Netlist
from .bench.verdict import Failure, ImpulseResponse, Verification
from .bench.verification import verify
from .model.golden import Model
from .model.lanes import Output
from .model.reference import Reference
from .model.streams import Stream, expected_stream, pack_lanes, unpack_lanes
from .signals.run import Run, run_file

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
