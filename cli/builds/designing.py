"""The first step alone: from a spec to `design.json`."""

import logging
from collections.abc import Sequence
from pathlib import Path

from ...design.doubts import doubts
from ...design.files.stored import save_design
from ...design.files.text import FilePath
from ...design.files.writing import refuse_overwrite
from ...design.filter.design import Design
from ...design.progress import Progress, silent
from ...design.search.optimise import design_filter
from ...design.spec.load import spec_inputs
from ...design.spec.opening import open_spec
from ...design.spec.parse import Spec
from .folder import publish, refuse_foreign, stage_in
from .lock import locked

log = logging.getLogger(__name__)


def refuse_losses(spec: Spec | FilePath, folder: Path, outputs: Sequence[str]) -> None:
    """Raise if writing `outputs` in `folder` would replace the spec's files, or any other of the user's."""
    if not isinstance(spec, Spec):
        refuse_overwrite([folder / name for name in outputs], spec_inputs(spec))
    refuse_foreign(folder, outputs)


def write_design(spec: Spec | FilePath, folder: FilePath, *, progress: Progress = silent) -> Design:
    """Optimise, and write `design.json` in `folder`."""
    folder = Path(folder)
    loaded = open_spec(spec)
    with locked(folder), stage_in(folder) as stage:
        refuse_losses(spec, folder, ["design.json"])
        design = design_filter(loaded, progress=progress)
        for doubt in doubts(design):
            log.warning("%s", doubt)
        save_design(design, stage / "design.json")
        publish(stage, folder, lambda name: False)
    if (folder / "core.json").exists():
        log.warning("the core in %s is still the earlier build's; `allpass build` replaces it", folder)
    return design
