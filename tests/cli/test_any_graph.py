"""A kind that the source does not know gets a header, a report and a verification from its graph alone."""

import re
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
import pytest
from builds import write
from scipy.signal import freqz

from allpass.cli.report import render_report
from allpass.design import AllPass, evaluate, kinds
from allpass.design.filter.design import design_of
from allpass.design.graph.builder import INPUT, GraphBuilder
from allpass.design.graph.scale import TuningScale
from allpass.design.graph.transfer import transfers
from allpass.design.hardware import Hardware
from allpass.design.kinds.checks import Measured
from allpass.design.kinds.metrics import Metric
from allpass.hdl import make_core, verilog
from allpass.hdl.printing.header import header
from allpass.sim import verify
from allpass.sim.bench.mask import audit

EDGE = 0.95


class LadderKeys(kinds.FilterKeys):
    title = "ladder"
    lanes = ("dark", "shelf", "A")
    requirement_keys = ("darkness_db",)
    own_metrics: ClassVar = {"darkness_db": Metric("Darkness", "dB", more_is_better=True)}

    kind: Literal["ladder"] = "ladder"
    darkness_db: float
    moves: bool

    @property
    def tune_range(self):
        return (-1.0, 1.0) if self.moves else (0.0, 0.0)

    def tuning_scale(self, graph):
        return TuningScale(quantity="cutoff", unit="Nyquist", at_zero=0.4, slope=-0.1)

    def measure(self, graph, meter):
        lanes = (transfers(graph, mu)[0] for mu in graph.tune_range)
        gain = max(abs(lane.value_and_slope(np.array([np.pi * EDGE]))[0][0]) for lane in lanes)
        metrics = {"darkness_db": -20 * np.log10(gain), "leak": gain}
        return Measured(gain, metrics, self.limits(metrics))

    def audit(self, probe):
        return {"darkness_db": -20 * np.log10(abs(probe.responses(np.array([EDGE]))[0][0]))}


def ladder(keys):
    """Two nodes share a name, which is also another signal's lane. The second all-pass follows a mix."""
    builder = GraphBuilder()
    rows = 2 if keys.moves else 1
    first = builder.branch("A", INPUT, [AllPass.from_array([[-0.25], [0.125]][:rows])])
    dark = builder.mix("dark", (0.5, INPUT), (0.5, first))
    second = builder.branch("A", dark, [AllPass.from_array([[-0.5, 0.25], [0, 0.125]][:rows])], delay=1)
    shelf = builder.mix("shelf", (-0.25, second), (0.75, INPUT), (0.125, first))
    last = builder.mix("sum", (1, shelf), (-1, dark))
    lanes = {"dark": dark, "shelf": shelf, "A": last}
    return builder.graph(lanes, order=3, tune_range=keys.tune_range)


@pytest.fixture(params=[False, True], ids=["fixed", "tunable"])
def core(request, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", {**kinds.KINDS, "ladder": LadderKeys})
    keys = LadderKeys(darkness_db=20, moves=request.param)
    design = design_of("ladder", keys, ladder(keys))
    return make_core(replace(design, metrics=evaluate(design).metrics), 4, Hardware(tune_bits=6))


def by_the_header(core, w, mu):
    """Each signal's response, from the header's equations and the stored c_pn alone."""
    lines = re.search(r"// Transfer function\n(.*?)//   each section", header(core), re.S)[1]
    denominators = (each.denominator(mu) for each in core.design.graph.allpasses)
    signals = {"z": np.exp(1j * w)}
    for name, side in re.findall(r"//   (\S+) = (.*)", lines.replace("'", "_")):
        for section in re.findall(rf"{name}\.\d", side):
            a = next(denominators)
            signals[section.replace(".", "")] = freqz(a[::-1], a, w)[1]
        formula = re.sub(r"(?<=\w) (?=\w)", " * ", side).replace("^", "**").replace("_.", "_")
        signals[name] = eval(formula, signals)
    return signals


def test_the_header_gives_each_lane_and_each_figure(core):
    f = np.linspace(0, 1, 20)
    mu = core.design.tune_range[1]
    signals = by_the_header(core, np.pi * f, mu)
    for lane in core.design.lanes:
        np.testing.assert_allclose(signals[lane], core.design.frequency_response(f, mu, lane), atol=1e-12)
    assert re.search(r"darkness_db = [\d.]+ dB\n//   leak = [\d.]+\n", header(core))
    assert ("cut-off = 0.4 - 0.1 * tuning" in header(core)) == core.tunable


def test_the_report_and_the_plot_show_each_lane_and_each_figure(core):
    page = render_report(core.design, core)
    assert re.search(r"<td>Darkness</td><td[^>]*>\u2265 20 dB</td>", page) and "<td>leak</td>" in page
    assert "PASS so far" in page and not re.search(r"\bnan\b", page)
    assert ("Darkness against tuning" in page) == core.tunable
    assert [line.get_label() for line in core.design.plot().axes[0].lines[:3]] == list(core.design.lanes)


def test_the_audit_knows_that_more_of_the_kinds_figure_is_better(core):
    assert audit(core)[1] is None
    strict = replace(core.design, filter={**core.design.filter, "darkness_db": 60})
    assert "the spec requires 60" in audit(replace(core, design=strict))[1].reason


@pytest.mark.slow
@pytest.mark.cocotb
def test_it_passes_every_check(core, tmp_path):
    write(tmp_path / "ladder.v", verilog(core))
    result = verify(tmp_path, core, samples=0)
    assert result.passed, result.summary()
    assert ("moving_tuning" in result.checks) == core.tunable
    assert "Measured magnitude" in render_report(None, core, verification=result.as_json())
