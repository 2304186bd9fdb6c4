"""The words of the analogue sections: trapezoidal integrators, and a resonator around a rotation.

All keep their state in coordinates that mean the same at every frequency, which is what makes them safe under
any sequence of tunings. `docs/fixed-point.md` has the equations.
"""

from collections.abc import Mapping

from ...graph.analogue import AnalogueSection, OnePole, Resonator, StateVariable
from ...graph.controls import Control
from ..words import Product, Tap, Words
from .controls import Weight, combined, weight_of

Outputs = dict[str, list[Product]]
"""The products of each output that a recursion offers."""


class AnalogueWriter:
    """Writes a graph's weights, and then its sections. Those with the same input and poles share words."""

    def __init__(self, words: Words, controls: Mapping[str, Control]) -> None:
        self._words = words
        self._weights = {name: weight_of(words, name, control) for name, control in controls.items()}
        self._recursions: dict[tuple[tuple[str, ...], Tap], tuple[int, Outputs]] = {}

    def write(self, section: AnalogueSection, x: Tap) -> list[Product]:
        """The section's output for the input `x`."""
        words = self._words
        words.weights_are_filter = True
        if (section.weights, x) not in self._recursions:
            number = len(self._recursions) + 1
            self._recursions[section.weights, x] = number, self._recursion(section, x, number)
        number, outputs = self._recursions[section.weights, x]
        if section.output != "all":
            return outputs[section.output]
        if f"all{number}" not in words.named:
            words.add(f"all{number}", "signal", outputs["all"])
        return [Product(1.0, Tap(f"all{number}"))]

    def _recursion(self, section: AnalogueSection, x: Tap, number: int) -> Outputs:
        if isinstance(section, OnePole):
            return self._one_pole(section, x, number)
        if isinstance(section, StateVariable):
            return self._state_variable(section, x, number)
        return self._resonator(section, x, str(number) if number > 1 else "")

    def _integrator(self, name: str, weight: Weight, first: Tap, second: Tap | None = None) -> Tap:
        """v = s + weight (first - second), after which s becomes 2 v - s: the trapezoidal rule."""
        state = Tap(f"{name}_state", 1)
        value = self._words.add(name, "signal", [Product(1.0, state), Product(weight, first, second)])
        self._words.add(state.word, "state", [Product(2.0, value), Product(-1.0, state)])
        return value

    def _one_pole(self, section: OnePole, x: Tap, number: int) -> Outputs:
        low = self._integrator(f"low{number}", self._weights[section.h], x, Tap(f"low{number}_state", 1))
        return {"low": [Product(1.0, low)], "all": [Product(2.0, low), Product(-1.0, x)]}

    def _state_variable(self, section: StateVariable, x: Tap, number: int) -> Outputs:
        g, h, k = (self._weights[name] for name in section.weights)
        feedback = combined(self._words, f"feedback{section.h.removeprefix('h')}", (-1.0, g), (-1.0, k))
        products = [
            Product(1.0, x, Tap(f"low{number}_state", 1)),
            Product(feedback, Tap(f"band{number}_state", 1)),
        ]
        band = self._integrator(f"band{number}", h, self._words.add(f"drive{number}", "signal", products))
        low = self._integrator(f"low{number}", g, band)
        return {"low": [Product(1.0, low)], "all": [Product(1.0, x), Product(-2 * float(k), band)]}

    def _resonator(self, section: Resonator, x: Tap, tag: str) -> Outputs:
        """A lattice section whose inner all-pass is a rotation in three shears, lossless for any g and n.

        Only the real part w is damped, so the state is stored as (w - q imag, imag), in which the damping
        acts on both parts alike. While the tuning is held, q cancels exactly.
        """
        words = self._words
        g, n, b = (self._weights[name] for name in section.weights)
        q = self._weights[section.q] if section.q else 0.0
        real = Tap(f"real{tag}", 1)
        imag = Tap(f"imag{tag}", 1)
        w = words.add(f"w{tag}", "signal", [Product(1.0, real), Product(q, imag)]) if q else real
        drive = words.add(f"drive{tag}", "signal", [Product(b, x, w)])
        sheared = words.add(
            f"sheared{tag}", "signal", [Product(1.0, w), Product(2.0, drive), Product(g, imag)]
        )
        turned = words.add(imag.word, "state", [Product(1.0, imag), Product(n, sheared)])
        last_shear = combined(words, f"g_less_q{tag}", (1.0, g), (-1.0, q)) if q else g
        words.add(real.word, "state", [Product(1.0, sheared), Product(last_shear, turned)])
        return {
            "notch": [Product(1.0, x, w), Product(-1.0, drive)],
            "band": [Product(1.0, w, drive, subtract=False)],
        }
