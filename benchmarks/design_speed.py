"""CPU time of the optimiser beside SciPy's SLSQP, and time and memory of large designs and searches."""

import multiprocessing
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from common import example, peak_megabytes, table, timed
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from allpass.design import AllPass, Spec, design_filter, evaluate, quantise
from allpass.design.methods import minimax

TUNINGS, POINTS_AN_ORDER = 20, 100
"""The grid of Yli-Kaakinen and Saramäki, in each band."""


def first_step(spec: Spec) -> np.ndarray:
    """The paper's start: polynomials through fixed designs."""
    keys, mu = spec.filter, np.linspace(-1, 1, TUNINGS)
    fixed = spec.replace(tuning=None, degree=None, attenuation_db=None)
    edges = [(keys.passband + keys.tuning * at, keys.stopband + keys.tuning * at) for at in mu]
    designs = [design_filter(fixed.replace(passband=low, stopband=high)) for low, high in edges]
    return np.polynomial.polynomial.polyfit(mu, [each.allpasses[0].c[0] for each in designs], keys.degree)


def slsqp(spec: Spec, start: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Minimax on the paper's grid, with exact gradients, the half-band zeros and no stability constraint."""
    keys, order = spec.filter, spec.filter.order
    at, share = np.meshgrid(np.linspace(-1, 1, TUNINGS), np.linspace(0, 1, POINTS_AN_ORDER * order))
    low, high = keys.passband + keys.tuning * at, keys.stopband + keys.tuning * at
    w, mu = np.pi * np.append(share * low, high + share * (1 - high)), np.append(at, at)
    turn = np.exp(0.5j * (w - np.repeat([0, np.pi], at.size)))
    p, n = np.nonzero(free)
    waves = turn[:, None] * np.exp(-1j * np.outer(w, n + 1)) * mu[:, None] ** p

    def room(x: np.ndarray) -> np.ndarray:
        error = 2 * np.angle(turn + waves @ x[:-1])
        return np.append(x[-1] - error, x[-1] + error)

    def slopes(x: np.ndarray) -> np.ndarray:
        rows = 2 * (waves / (turn + waves @ x[:-1])[:, None]).imag
        return np.column_stack([np.vstack([-rows, rows]), np.ones(2 * len(rows))])

    x = np.append(start[free], 0)
    x[-1] = -room(x).min()
    found = minimize(
        lambda x: (x[-1], np.eye(len(x))[-1]),
        x,
        jac=True,
        method="SLSQP",
        constraints={"type": "ineq", "fun": room, "jac": slopes},
        options={"maxiter": 500, "ftol": 1e-7},
    )
    c = np.zeros(free.shape)
    c[free] = found.x[:-1]
    return c


def against_slsqp() -> Iterator[list[str]]:
    totals = np.zeros(3)
    for number in (1, 2, 3):
        spec = example(f"pair_example{number}")
        (target,) = spec.filter.problems(spec.filter.order, spec.filter.degree)[0].targets
        design, whole = timed(design_filter, spec, repeats=3)
        _, ours = timed(minimax.solve, target, repeats=3)
        c, theirs = timed(slsqp, spec, first_step(spec), target.free)
        other = evaluate(replace(design, allpasses=(AllPass.from_array(c),)))
        totals += (seconds := (theirs, ours, whole))
        decibels = (f"{each.metrics['attenuation_db']:.3f}" for each in (other, design))
        yield [str(number), *decibels, *(f"{each:.3g}" for each in seconds), f"{theirs / ours:.0f}"]
    yield ["All three", "", "", *(f"{each:.3g}" for each in totals), f"{totals[0] / totals[1]:.0f}"]


def large_specs() -> dict[str, tuple[Spec, bool]]:
    """Each with whether it is quantised too."""
    delay = example("stereo_delay", criterion="group-delay")
    wide = example("pair_example2", stopband=0.42, tuning=0.08, order=24, degree=5)
    return {
        "Pair, N 24, P 5": (wide, False),
        "Search and quantise example 1": (example("pair_example1", order=None, degree=None), True),
        "Search and quantise example 2": (example("crossover"), True),
        "Delay, N 35, P 5, p in [-0.5, 0.5]": (delay.replace(max_phase_error=8.34e-5), False),
        "The same, p in [-0.65, 0.35]": (delay.replace(max_phase_error=3.65e-5, range=(-0.65, 0.35)), False),
    }


def measure(spec: Spec, quantised: bool) -> tuple[str, float, float]:
    design, seconds = timed(
        lambda: quantise(design_filter(spec)).design if quantised else design_filter(spec)
    )
    key = "attenuation_db" if design.kind == "pair" else "max_delay_error"
    return f"{key} {design.metrics[key]:.5g}, {design.multipliers} multipliers", seconds, peak_megabytes()


def large() -> Iterator[list[str]]:
    _, baseline = timed(design_filter, example("pair_example2"), repeats=3)
    for name, arguments in large_specs().items():
        with multiprocessing.get_context("spawn").Pool(1) as own_process:
            result, seconds, size = own_process.apply(measure, arguments)
        yield [name, result, f"{seconds:.1f}", f"{seconds / baseline:.0f}", f"{size:.0f}"]


if __name__ == "__main__":
    with threadpool_limits(1):
        table("Example | SLSQP dB | Our dB | SLSQP s | Our s | With the dense check | Ratio", against_slsqp())
        table("Job | Result | CPU s | Times example 2 | Peak MB", large())
