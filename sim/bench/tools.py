"""Sources to simulate, and the running of compilers."""

import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...design.errors import AllpassError, ToolError


@dataclass(frozen=True)
class Netlist:
    """The Verilog of a synthesised core and of its cells, with macros as `NAME` or `NAME=VALUE`."""

    sources: Sequence[Path]
    defines: Sequence[str] = ()

    @property
    def arguments(self) -> list[str]:
        """As both Icarus and Verilator take them."""
        paths = [Path(source).resolve() for source in self.sources]
        folders = dict.fromkeys(path.parent for path in paths)
        return [*(f"-D{name}" for name in self.defines), *(f"-I{each}" for each in folders), *map(str, paths)]


def excerpt(text: str, lines: int = 12) -> str:
    """The lines of a tool's output from its first error on, or else its last ones."""
    every = text.strip().splitlines()
    first = next((i for i, line in enumerate(every) if "error" in line.lower()), max(0, len(every) - lines))
    return "\n".join(f"  {line[:200]}" for line in every[first : first + lines])


def run_tool(
    command: Sequence[str | Path],
    *,
    failure: str,
    error: type[AllpassError] = ToolError,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> str:
    """The tool's output. If it fails, raises `error` with `failure` and what the tool said."""
    try:
        result = subprocess.run(
            command,
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as problem:
        raise ToolError(f"cannot run {command[0]}: {problem.strerror}") from None
    if result.returncode:
        raise error(f"{failure}:\n{excerpt(result.stdout + result.stderr)}")
    return result.stdout
