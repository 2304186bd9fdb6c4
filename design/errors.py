"""The errors that users see. Each message names the cause and, where there is one, the cure."""

__all__ = ["AllpassError", "InputError", "RequirementError", "ToolError"]


class AllpassError(Exception):
    """Base of every error that `allpass` raises on purpose."""

    exit_status: int = 2


class InputError(AllpassError):
    """A spec, a file or an argument is wrong."""


class ToolError(AllpassError):
    """An outside tool is missing or broken."""


class RequirementError(AllpassError):
    """The input is fine, but response, stability, verification, fit or timing is not met."""

    exit_status = 1
