"""From a spec to quantised coefficients and word lengths. Mathematics only."""

from .core.core import Core
from .errors import AllpassError, InputError, RequirementError, ToolError
from .evaluation.evaluation import Check, Evaluation, evaluate
from .files.stored import load_core, load_design, save_core, save_design
from .filter.design import Design
from .graph.allpass import AllPass
from .hardware import Hardware
from .kinds import KINDS, new_spec
from .network.sizing.guarantees import Guarantees
from .progress import Progress, silent
from .rounding import Quantised, quantise, round_design
from .search.optimise import design_filter
from .spec.load import load_spec
from .spec.parse import Spec, parse_spec
from .tuning import cutoff_code, delay_code, tuning_code

__all__ = [
    "KINDS",
    "AllPass",
    "AllpassError",
    "Check",
    "Core",
    "Design",
    "Evaluation",
    "Guarantees",
    "Hardware",
    "InputError",
    "Progress",
    "Quantised",
    "RequirementError",
    "Spec",
    "ToolError",
    "cutoff_code",
    "delay_code",
    "design_filter",
    "evaluate",
    "load_core",
    "load_design",
    "load_spec",
    "new_spec",
    "parse_spec",
    "quantise",
    "round_design",
    "save_core",
    "save_design",
    "silent",
    "tuning_code",
]
