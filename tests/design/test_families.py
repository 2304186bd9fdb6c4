"""A new kind is searched through its families alone, and the search hands on what it has rounded."""

from typing import ClassVar, Literal

import numpy as np
import pytest

from allpass.design import (
    AllPass,
    Hardware,
    InputError,
    RequirementError,
    Spec,
    design_filter,
    kinds,
    parse_spec,
    quantise,
)
from allpass.design.classical.thiran import thiran_allpass
from allpass.design.graph.builder import INPUT, GraphBuilder
from allpass.design.graph.pairs import pair_graph, polynomial_stage
from allpass.design.kinds import FilterKeys
from allpass.design.kinds.checks import Measured
from allpass.design.kinds.families import ClosedForm
from allpass.design.search.optimise import design_and_quantise
from allpass.design.targets import Band, PhaseTarget, Problem

EDGE = 0.6 * np.pi


class ThirdOfASample(FilterKeys):
    """A delay of the order and a third. It has no family of its own, so polynomials follow its targets."""

    title = "delay"
    lanes = ("delayed",)
    requirement_keys = ("max_phase_error",)

    kind: Literal["third"] = "third"
    max_phase_error: float

    def targets(self, order, degree):
        bands = (Band(0.0, EDGE, order + 1 / 3),)
        target = PhaseTarget(order, 0, bands, np.ones((1, order), dtype=bool), tolerance=self.max_phase_error)
        return (Problem((target,), "allpass", order + 1 / 3),)

    def measure(self, graph, meter):
        metrics = {"max_phase_error": meter.phase(Band(0.0, EDGE, graph.delay))}
        return Measured(metrics["max_phase_error"], metrics, self.limits(metrics))

    def audit(self, probe):
        return {}

    def panels(self, view):
        return ()


class ByFormula(ThirdOfASample):
    def families(self, hardware):
        def graph(order):
            stage = polynomial_stage([thiran_allpass(order, order + 1 / 3)], "allpass", 0.0)
            return pair_graph([stage], "allpass", self.lanes, delay=order + 1 / 3, factored=False)

        return [ClosedForm(range(1, 21), graph, cure="twenty is the most")]


def designed(keys):
    return design_filter(Spec("third", keys, Hardware()))


def phase_error(design):
    f = np.linspace(0, 0.6, 500)
    return np.abs(np.angle(design.frequency_response(f) * np.exp(1j * np.pi * f * design.delay))).max()


@pytest.mark.parametrize("kind", [ThirdOfASample, ByFormula])
def test_a_new_kind_gets_its_lowest_order_and_is_told_of_it(kind):
    design = designed(kind(max_phase_error=2e-3))
    assert phase_error(design) <= 2e-3
    with pytest.raises(
        RequirementError, match=f"order = {design.order - 1} reaches .*; order = {design.order} would"
    ):
        designed(kind(max_phase_error=2e-3, order=design.order - 1))


def test_a_family_names_its_own_cure():
    with pytest.raises(RequirementError, match=r"order = 20 reaches .*; twenty is the most"):
        designed(ByFormula(max_phase_error=1e-9))


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "fractional-delay", "passband": 0.4, "delay": [6, 20], "max_phase_error": 0.02},
        {"kind": "hilbert", "band": [0.2, 0.6], "max_phase_error": 0.03},
    ],
    ids=["behind a line", "for a stricter band"],
)
def test_what_the_search_has_rounded_is_not_rounded_again(keys):
    spec = parse_spec({"filter": keys, "hardware": {"coefficient_bits": 10}})
    alone, together = [], []
    design = design_filter(spec, progress=alone.append)
    assert design_and_quantise(spec, progress=together.append) == (design, quantise(design, spec.hardware))
    assert together == alone


def test_errors_that_have_risen_again_do_not_count_as_a_fall():
    """The least error is at order 6. A search that took the later ones for a trend would try every step."""
    f = np.linspace(0.02, 0.05, 40)
    table = np.column_stack([f, -60 * np.pi * f - np.sin(np.linspace(0, 2 * np.pi, 40)) / 2]).tolist()
    spec = parse_spec({"filter": {"kind": "phase", "table": table, "max_phase_error": 0.02}})

    def progress(message):
        if message.startswith("trying order") and int(message.split()[2].rstrip(",")) > 40:
            raise InterruptedError(message)  # The trial itself would take seconds.

    with pytest.raises(InterruptedError, match="order 256"):
        design_filter(spec, progress=progress)


class Diffuser(FilterKeys):
    """Schroeder's all-pass. It has no targets, since nothing is optimised."""

    title = "diffuser"
    lanes = ("wet",)
    requirement_keys = ("gain_error",)
    unused_keys: ClassVar = {"order": None}
    gain_error: ClassVar = 1e-3

    kind: Literal["diffuser"] = "diffuser"
    factored: bool = False
    mus: tuple[float, float] = (0.0, 0.0)

    def families(self, hardware):
        builder = GraphBuilder()
        wet = builder.branch("A", INPUT, [AllPass(((0.0, 0.6),))])
        return [
            ClosedForm.given(
                builder.graph({"wet": wet}, order=2, factored=self.factored, tune_range=self.mus)
            )
        ]

    def measure(self, graph, meter):
        metrics = {"gain_error": abs(graph.allpasses[0].c[0][1] - 0.6)}
        return Measured(metrics["gain_error"], metrics, self.limits(metrics))

    def audit(self, probe):
        return {}


@pytest.mark.parametrize("factored", [False, True])
def test_a_closed_form_is_rounded_without_targets(factored, monkeypatch):
    monkeypatch.setattr(kinds, "KINDS", {**kinds.KINDS, "diffuser": Diffuser})
    design = designed(Diffuser(factored=factored))
    rounded = quantise(design, Hardware()).design
    f = np.linspace(0, 1, 500)
    assert np.abs(rounded.frequency_response(f) - design.frequency_response(f)).max() <= 1e-4
    assert (rounded.allpasses[0].c[0][1] * 2**15).is_integer()


def test_a_kind_refuses_the_keys_that_it_calls_unused():
    with pytest.raises(InputError, match="leave this key out"):
        Diffuser(order=3)


def test_a_graph_that_its_keys_do_not_describe_is_refused():
    with pytest.raises(ValueError, match="but its graph does not"):
        designed(Diffuser(mus=(-1, 1)))
