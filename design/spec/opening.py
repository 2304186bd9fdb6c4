"""A spec as the commands take it: given or in a file, and fitted to a target."""

from ..device import Target
from ..files.text import FilePath
from .load import load_spec
from .parse import Spec

__all__ = ["for_target", "open_spec"]


def open_spec(spec: Spec | FilePath) -> Spec:
    """The spec itself, or the one in the file at this path."""
    return spec if isinstance(spec, Spec) else load_spec(spec)


def for_target(spec: Spec, target: Target | None) -> Spec:
    """The spec with the target's multiplier width, unless it has its own."""
    return spec.replace(dsp_bits=target.dsp_bits) if target and spec.hardware.dsp_bits is None else spec
