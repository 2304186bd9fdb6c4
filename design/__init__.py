"""From a spec to quantised coefficients and word lengths. Mathematics only."""

from .core import Core, Guarantees
from .errors import AllpassError, InputError, RequirementError, ToolError
from .evaluate import Check, Evaluation, evaluate
from .files.specs import load_spec
from .files.stored import load_core, load_design, save_core, save_design
from .filter import AllPass, Design
from .hardware import Hardware
from .kinds import KINDS, new_spec
from .optimise import design_filter
from .progress import Progress, silent
from .quantise import Quantised, quantise, round_design
from .spec import Spec, parse_spec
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
