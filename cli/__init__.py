"""Commands, the steps of a build, progress and the report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .builds.steps import Build, build, synthesise_build, verify_build
    from .sweeps.running import Sweep, sweep

__all__ = ["Build", "Sweep", "build", "sweep", "synthesise_build", "verify_build"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `allpass --help` loads no heavy library.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(
        import_module(".sweeps.running" if name.lower() == "sweep" else ".builds.steps", __name__), name
    )
