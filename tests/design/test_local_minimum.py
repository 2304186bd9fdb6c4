"""The one local optimiser, and the slopes that its error models give it."""

from dataclasses import replace

import numpy as np
import pytest
from by_scipy import attenuation, designed, pole_radius

from allpass.design.graph.allpass import AllPass
from allpass.design.graph.blocks import Branch
from allpass.design.graph.pairs import pair_graph
from allpass.design.methods.local import local_minimum
from allpass.design.methods.model import ErrorModel, Limit
from allpass.design.methods.polynomial import PolynomialErrors
from allpass.design.methods.sections.errors import SectionErrors
from allpass.design.targets import Band, PhaseTarget, SectionTarget

BANDS = (Band(0.1, 2.0, 2.0, delay_shift=0.5),)
FIXED = PhaseTarget(2, 0, BANDS, np.ones((1, 2), dtype=bool))


class Cubic(ErrorModel):
    """t^3 less a quadratic on [-1, 1], whose coefficient of t may have a limit."""

    t = np.linspace(-1, 1, 401)

    def __init__(self, most=np.inf):
        self.most = most

    def errors(self, x):
        return self.t**3 + self.slopes(x) @ x

    def slopes(self, x):
        return -np.vander(self.t, 3, increasing=True)

    def refit(self, x):
        pass

    def allows(self, x):
        return x[1] <= self.most * (1 + 1e-6)

    def limits(self, x):
        return [Limit(x[1:2] / self.most, lambda: np.eye(3)[1:2] / self.most, slack=1e-6)]


def test_it_finds_chebyshevs_polynomial():
    found = local_minimum(Cubic(), np.ones(3), steps=50)
    assert found.error == pytest.approx(0.25, rel=1e-3)
    assert found.x == pytest.approx([0, 0.75, 0], abs=1e-3)


def test_a_start_beyond_a_limit_ends_on_it():
    found = local_minimum(Cubic(most=0.5), np.ones(3), steps=50)
    assert found.error == pytest.approx(0.5, rel=1e-3) and found.x[1] <= 0.500001


def test_only_the_free_unknowns_move():
    free = np.array([True, False, True])
    found = local_minimum(Cubic(), np.array([1.0, 0.25, 1.0]), steps=50, free=free)
    assert found.x[1] == 0.25 and found.error == pytest.approx(0.75, rel=1e-3)
    assert local_minimum(Cubic(most=0.1), found.x, steps=50, free=free) is None


def polynomial(x, **changes):
    return PolynomialErrors(replace(FIXED, **changes), 1.0, radius=0.95), np.array(x)


def cascade(form):
    sections = AllPass(((-0.5, 0.8), (0.1, 0.05)), form=form), AllPass(((0.85,), (0.05,)), form=form)
    stage = Branch(sections[:1]), Branch(sections[1:])
    graph = pair_graph([stage], "sum-difference", ("low",), tune_range=(-1.0, 1.0))
    model = SectionErrors(graph, SectionTarget(BANDS))
    return model, model.start


MODELS = {
    "both criteria": lambda: polynomial([-0.5, 0.8], other_limit=0.1),
    "free delay": lambda: polynomial([-0.5, 0.8, 0.3], criterion="group-delay", free_delay=True),
    "complex": lambda: polynomial([-0.5, 0.8, 0.1, 0.05, 0.3], is_complex=True),
    "cascade": lambda: cascade(None),
    "lattices": lambda: cascade("reflection"),
}


@pytest.mark.parametrize("name", MODELS)
def test_slopes_are_those_of_the_errors_and_of_the_limits(name):
    model, x = MODELS[name]()

    def values(x):
        return np.concatenate([model.errors(x), *(limit.loads for limit in model.limits(x))])

    assert any(limit.on_poles for limit in model.limits(x))
    slopes = np.vstack([model.slopes(x), *(limit.slopes() for limit in model.limits(x))])
    differences = np.column_stack([values(x + step) - values(x - step) for step in 1e-7 * np.eye(len(x))])
    assert slopes == pytest.approx(differences / 2e-7, rel=1e-5, abs=1e-6)


def test_a_step_that_a_tight_radius_has_shortened_does_not_end_the_search():
    keys = {"kind": "pair", "passband": 0.6, "stopband": 0.7, "order": 15}
    design = designed(keys, max_pole_radius=0.7)
    assert attenuation(design, keys) > 14.5
    assert pole_radius(design) <= 0.7
