"""From a spec to a core in one call. `allpass build` runs the same steps, and adds the files."""

import logging
from collections.abc import Iterator

from ..design.core.core import Core
from ..design.device import Target, find_target
from ..design.doubts import doubts
from ..design.files.text import FilePath
from ..design.filter.design import Design
from ..design.progress import Progress, silent
from ..design.search.optimise import design_and_quantise
from ..design.spec.opening import for_target, open_spec
from ..design.spec.parse import Spec
from .choices import cores_for

__all__ = ["compile_choices", "compile_core"]

log = logging.getLogger(__name__)


def compile_core(
    spec: Spec | FilePath, target: str | Target | None = None, *, progress: Progress = silent
) -> Core:
    """The core that `allpass build` makes of a spec or a spec's file, with the same warnings and no files.

    `target` is a device or its name, as `--target` takes it. It sets the multipliers' width, and the delays
    by which `structure = "auto"` judges `clock_mhz`. Nothing is routed, so this is the first core that a
    build would try. Raises `InputError` for a mistake in the spec, and `RequirementError` if it is not met.
    """
    _, cores = compile_choices(spec, target, progress=progress)
    return next(cores)


def compile_choices(
    spec: Spec | FilePath, target: str | Target | None = None, *, progress: Progress = silent
) -> tuple[Design, Iterator[Core]]:
    """The floating-point design; and `compile_core`'s core, and then any that are estimated as faster."""
    device = None if target is None else find_target(target)
    loaded = for_target(open_spec(spec), device)
    design, quantised = design_and_quantise(loaded, progress=progress)
    for doubt in doubts(quantised.design, design):
        log.warning("%s", doubt)
    return design, cores_for(quantised, loaded.hardware, device, progress=progress)
