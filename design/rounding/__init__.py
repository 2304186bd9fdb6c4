"""From floating-point weights to dyadic ones. `docs/quantisation.md` describes the search."""

from .quantiser import Quantised, find_words, quantise, round_design

__all__ = ["Quantised", "find_words", "quantise", "round_design"]
