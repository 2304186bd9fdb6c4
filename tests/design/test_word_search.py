"""The search for the word length remembers nothing between calls, and knows no kind."""

from typing import Literal

import numpy as np
import pytest
from spec_lines import spec_of

from allpass.design import Hardware, RequirementError, design_filter, kinds, quantise
from allpass.design.filter.design import design_of
from allpass.design.graph.analogue import Resonator
from allpass.design.graph.builder import INPUT, GraphBuilder
from allpass.design.graph.controls import Formula, frequency_at
from allpass.design.kinds.notch import NotchKeys
from allpass.design.rounding import find_words

WARNINGS = {
    "notch; frequency = [0.1, 0.3]; width = 0.01 | tune_bits = 6": "too small to centre the notch",
    "pair; passband = 0.3; stopband = 0.5; order = 5; flatness = 3 | coefficient_bits = 3": "are exact",
    "pair; passband = 0.2; stopband = 0.4; coefficients = [0.3] | coefficient_bits = 2": "another filter",
}


@pytest.mark.parametrize(("line", "warning"), WARNINGS.items(), ids=WARNINGS.values())
def test_every_call_warns_and_a_comparison_of_rivals_does_not(line, warning, caplog):
    spec = spec_of(line)
    design = design_filter(spec)
    caplog.clear()
    found = find_words(design, spec.hardware)
    assert not caplog.text
    for earlier in (None, None, found):
        caplog.clear()
        assert quantise(design, spec.hardware, found=earlier) == found
        assert caplog.text.count(warning) == 1


def test_an_earlier_result_saves_the_search_but_not_the_check():
    design = design_filter(spec_of("pair; passband = 0.3; stopband = 0.5; order = 6; attenuation_db = 30"))
    steps = []
    quantise(design, found=find_words(design, Hardware()), progress=steps.append)
    assert not steps
    short = Hardware(coefficient_bits=2)
    with pytest.raises(RequirementError, match=r"coefficient_bits = \d+ would do"):
        quantise(design, short, found=find_words(design, short))


class HumKeys(NotchKeys):
    """Notches in series at the first `count` multiples of `frequency`, with weights of unusual names."""

    kind: Literal["hum"] = "hum"
    count: int

    def harmonics(self):
        low, high = self.relative_ends
        return [(number * low, number * high) for number in range(1, self.count + 1)]

    def closed_form(self):
        builder = GraphBuilder()
        sections = []
        for number, ends in enumerate(self.harmonics()):
            rules = ("tangent", "shear", "notch-damping", "skew")
            weights = {f"{rule}{number}": Formula(rule, ends, self.width) for rule in rules}
            builder.weights |= weights
            sections.append(Resonator(*weights, "notch"))
        lanes = {"notch": builder.branch("notch", INPUT, sections)}
        return builder.graph(lanes, order=2 * self.count, tune_range=self.tune_range)

    def errors(self, graph, mus):
        square, damping, _ = np.stack(list(graph.analogue_denominators(mus).values()), axis=1)
        centres, widths = 2 / np.pi * np.arctan([np.sqrt(np.abs(square)), damping / (1 + square)])
        wanted = [frequency_at(ends, mus) for ends in self.harmonics()]
        return {
            "centre_error_percent": 100 * np.abs(centres - wanted).max(axis=0) / self.width,
            "width_error_percent": 100 * np.abs(widths / self.width - 1).max(axis=0),
        }

    def weight_scales(self, mus):
        return {}


def test_a_new_kind_of_many_sections_is_rounded_with_work_in_proportion(monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "hum", HumKeys)
    values = Formula.values
    calls = []
    monkeypatch.setattr(Formula, "values", lambda *arguments: calls.append(1) or values(*arguments))
    work = []
    for count in (2, 20):
        keys = HumKeys(frequency=(0.02, 0.022), width=0.004, count=count)
        calls.clear()
        found = quantise(design_of("hum", keys, keys.closed_form()), Hardware(tune_bits=6))
        work.append(len(calls))
        assert found.design.graph.tables.keys() == found.design.graph.weights.keys()
        assert found.design.metrics["stable"] and found.design.metrics["error"] <= keys.aim
    assert work[1] <= 12 * work[0]
