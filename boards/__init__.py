"""Targets, boards, and the runs of Yosys and nextpnr."""

from .routing import FitError, Synthesis
from .synthesis import TimingError, place_and_route, synthesise
from .targets import TARGETS, Target

__all__ = ["TARGETS", "FitError", "Synthesis", "Target", "TimingError", "place_and_route", "synthesise"]
