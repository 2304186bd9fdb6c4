"""Every released name, attribute and argument is still there. `data/released-api.txt` only ever grows."""

import inspect
import pkgutil
from pathlib import Path

import pytest

from allpass.design import Hardware

LINES = (Path(__file__).parent / "data" / "released-api.txt").read_text().splitlines()[1:]


def has_attribute(owner, name):
    declared = (name in inspect.get_annotations(each) for each in getattr(owner, "__mro__", ()))
    return hasattr(owner, name) or any(declared)


def check(line):
    """`package.name`, perhaps with an attribute, and perhaps with its arguments in brackets."""
    path, is_called, arguments = line.rstrip(")").partition("(")
    package, name, *attribute = path.split(".")
    assert name in pkgutil.resolve_name(f"allpass.{package}").__all__
    assert all(has_attribute(pkgutil.resolve_name(f"allpass.{package}:{name}"), each) for each in attribute)
    if not is_called:
        return
    signature = inspect.signature(pkgutil.resolve_name(f"allpass.{package}:{'.'.join([name, *attribute])}"))
    positional, _, named = (part.replace(",", " ").split() for part in arguments.partition("*"))
    names = [each.rstrip("=") for each in positional + named]
    assert list(signature.parameters)[: len(positional)] == names[: len(positional)]
    signature.bind(*positional, **dict.fromkeys(names[len(positional) :]))
    signature.bind(**dict.fromkeys(each for each in positional + named if not each.endswith("=")))


@pytest.mark.parametrize("package", ["design", "hdl", "sim", "boards", "cli"])
def test_the_released_api(package):
    lines = [line for line in LINES if line.startswith(f"{package}.")]
    assert lines
    for line in lines:
        try:
            check(line)
        except (AssertionError, TypeError) as error:
            pytest.fail(f"{line} no longer holds: {error}")


@pytest.mark.parametrize(
    "line", ["sim.gone", "design.Core.gone", "hdl.verilog(core, gone=)", "hdl.verilog(core=)", "hdl.ports()"]
)
def test_a_break_would_show(line):
    with pytest.raises((AssertionError, TypeError)):
        check(line)


def test_the_released_defaults():
    released = {"data_bits": 16, "tune_bits": 12, "structure": "gathering", "channels": 1, "interval": 1}
    released |= {"multipliers": "auto", "rate": "same", "input_bands": 1}
    assert {key: getattr(Hardware(), key) for key in released} == released
    # These two ask for more when they are written out: a total delay's code then has 12 bits, for example.
    assert Hardware(tune_bits=12, structure="gathering") == Hardware(**released)
