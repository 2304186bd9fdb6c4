"""The arithmetic of `docs/fixed-point.md` as a `Program`."""

import math

import numpy as np

from ..design.filter.design import AllPass
from ..design.network.core import Core
from ..design.network.sizing.weights import integer_rows, power_errors
from .program import Product, Program, Range, Tap, Word, signed_range, sum_range


class _Equations:
    def __init__(self, core: Core) -> None:
        self.core = core
        self.one = 1 << core.weight_bits
        self.step = 1 if core.rate == "same" else 2
        self.inputs: list[Word] = []
        self.words: list[Word] = []
        self.powers: list[Word] = []

    def input(self, name: str, span: Range, zeros: int) -> Word:
        self.inputs.append(Word(name, (span[0] << zeros, span[1] << zeros), zeros=zeros))
        return self.inputs[-1]

    def sum(self, name: str, products: list[Product], span: Range | None = None) -> Word:
        products = [product for product in products if product.weight != 0]
        self.words.append(Word(name, span or sum_range(products, self.core.weight_bits), products))
        return self.words[-1]

    def power(self, p: int) -> Word:
        while len(self.powers) < p:
            self.powers.append(
                self.sum(f"m{len(self.powers) + 1}", [Product(self.powers[0], Tap(self.powers[-1]))])
            )
        return self.powers[p - 1]

    def rows(self, rows: tuple[tuple[float, ...], ...]) -> list[list[int]]:
        """C_pn at the rate at which the all-pass runs."""
        return [row[self.step - 1 :: self.step] for row in integer_rows(rows, self.core.weight_bits)]

    def state(self, name: str) -> Word:
        return Word(name, signed_range(self.core.state_bits))

    def close(self, y: Word, products: list[Product]) -> Word:
        y.products = [product for product in products if product.weight != 0]
        self.words.append(y)
        return y

    def generated(self, name: str, allpass: AllPass, n: int, column: list[int]) -> int | Word:
        """A_n of the direct structure, sized by its values at all codes."""
        if not any(column[1:]):
            return column[0]
        core = self.core
        c = allpass.matrix[:, n - 1]
        mu = np.arange(core.code_range[0], core.code_range[1] + 1) / 2**core.tune_fraction_bits
        a = np.polynomial.polynomial.polyval(mu, c)
        doubt = power_errors(core.design, core.tune_fraction_bits, core.weight_bits)[: len(c)] @ np.abs(c)
        doubt += 1e-12 * np.abs(c).sum()
        span = math.floor((a.min() - doubt) * self.one), math.ceil((a.max() + doubt) * self.one)
        products = [Product(weight, Tap(self.power(p))) for p, weight in enumerate(column) if p and weight]
        return self.sum(f"{name}_a{n}", [Product(column[0], None), *products], span)

    def real_allpass(self, name: str, allpass: AllPass, x: Word) -> Word:
        rows = self.rows(allpass.c)
        order = len(rows[0])
        y = self.state(name)
        y.hold = order if self.core.tunable else 0

        def gather(weights: list[int] | list[int | Word]) -> list[Product]:
            return [Product(weight, Tap(x, order - n), Tap(y, n)) for n, weight in enumerate(weights, 1)]

        products = [Product(self.one, Tap(x, order))]
        if self.core.structure == "direct":
            columns = enumerate(zip(*rows, strict=True), 1)
            products += gather([self.generated(name, allpass, n, list(column)) for n, column in columns])
        else:
            products += gather(rows[0])
            powers = {p: self.power(p) for p, row in enumerate(rows) if p and any(row)}
            products += [
                Product(m, Tap(self.sum(f"{name}_v{p}", gather(rows[p])))) for p, m in powers.items()
            ]
        return self.close(y, products)

    def complex_allpass(self, allpass: AllPass, xr: Word, xi: Word) -> list[Word]:
        assert allpass.c_imag and self.core.rotation_words
        order = allpass.order
        real, imaginary = self.rows(allpass.c)[0], self.rows(allpass.c_imag)[0]
        yr, yi = self.state("yr"), self.state("yi")
        for x, y, other_x, other_y, sign in ((xr, yr, xi, yi, 1), (xi, yi, xr, yr, -1)):
            products = [Product(self.one, Tap(x, order))]
            for n in range(1, order + 1):
                products += [
                    Product(real[n - 1], Tap(x, order - n), Tap(y, n)),
                    Product(
                        sign * imaginary[n - 1], Tap(other_x, order - n), Tap(other_y, n), subtract=False
                    ),
                ]
            self.close(y, products)
        cos, sin = self.core.rotation_words
        return [
            self.sum("turned_r", [Product(cos, Tap(yr)), Product(-sin, Tap(yi))]),
            self.sum("turned_i", [Product(sin, Tap(yr)), Product(cos, Tap(yi))]),
        ]

    def lanes(self) -> list[Product]:
        core, design = self.core, self.core.design
        whole = self.one >> core.guard_bits
        count = 2 if design.is_complex or core.rate != "same" else 1
        data = signed_range(core.data_bits + core.input_bands - 1)
        x = [self.input(f"x{i}", data, core.guard_bits) for i in range(count)]
        if core.tunable:
            self.powers.append(self.input("m1", core.code_range, core.weight_bits - core.tune_fraction_bits))
        if design.is_complex:
            return [Product(whole, Tap(y)) for y in self.complex_allpass(design.allpasses[0], *x)]

        y = [Tap(self.real_allpass(f"y{i}", allpass, x[0])) for i, allpass in enumerate(design.allpasses)]
        # At half the rate, the odd delay of the reference branch is a whole delay of the second input.
        reference = y[1] if len(y) > 1 else Tap(x[-1], round(design.delay) // self.step)
        if core.rate == "interpolate":
            return [Product(whole, y[0]), Product(whole, reference)]
        if design.layout == "allpass":
            return [Product(whole, y[0])]
        if design.layout == "quadrature":
            return [Product(whole, reference), Product(whole, y[0])]
        signs = (False, True) if design.layout == "sum-difference" else (True, False)
        return [Product(whole // 2, reference, y[0], subtract) for subtract in signs]


def program_of(core: Core) -> Program:
    """Inputs: the data, then the clamped code. Outputs: the lanes before they saturate.

    A decimator's data are an even sample and the one before it. An interpolator's are low + high and
    low - high, and its outputs are out[2m] and out[2m+1].
    """
    equations = _Equations(core)
    outputs = [equations.sum(f"lane{i}", [product]) for i, product in enumerate(equations.lanes())]
    return Program(
        tuple(equations.inputs), tuple(equations.words), tuple(outputs), core.weight_bits, core.channels
    )
