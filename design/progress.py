"""How long steps say what they are doing."""

from collections.abc import Callable

__all__ = ["Progress", "silent"]

Progress = Callable[[str], None]
"""Called with one short line whenever a long step moves on."""


def silent(message: str) -> None:
    """The default `Progress`: says nothing."""
