"""A fractional delay's RMS error of group delay, in samples, over its passband and all of its range of p."""

import numpy as np

from ..graph.graph import Graph
from ..measure.peaks import CHUNK_POINTS, Meter, log_slope
from ..measure.probe import Probe

__all__ = ["audited_rms", "rms_delay_error"]


def rms_delay_error(meter: Meter, passband: float) -> float:
    """By Gauss's rule, up to `passband` in radians. A filter that exists only at codes is taken at each."""
    graph = meter.graph
    across, frequency_shares = _gauss(0.0, passband, 8 * graph.order + 64)
    if meter.continuous:
        mus, tuning_shares = _gauss(*graph.tune_range, 4 * graph.degree + 8)
        rows = [allpass.denominator(mus) for allpass in graph.allpasses]
    else:
        mus, rows = meter.mus, meter.rows
        tuning_shares = np.full(len(mus), 1 / len(mus))
    total = 0.0
    for part in np.array_split(np.arange(len(mus)), len(mus) * len(across) // CHUNK_POINTS + 1):
        # The delay is the order, less twice that of each denominator; the order plus p is wanted.
        error = mus[part, None] + np.zeros_like(across)
        with np.errstate(all="ignore"):  # Plain rounding can put a pole on the unit circle.
            for a in (each[part] for each in rows):
                error += 2 * np.real(log_slope(a, across[None]))
            total += tuning_shares[part] @ error**2 @ frequency_shares
    return float(np.sqrt(np.nan_to_num(total, nan=np.finfo(float).max)))


def _gauss(low: float, high: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points between two ends, and their shares of a mean."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (nodes + 1) / 2, weights / 2


def audited_rms(graph: Graph, passband: float, nyquist: float) -> float:
    """The same figure for `verify`: from SciPy's response, by Simpson's rule, and from the spec's keys."""
    from scipy.integrate import simpson  # It is slow to import, and reading a spec does not need it.

    def crowded(count: int) -> np.ndarray:
        """From 0 to 1, closer together at the ends, where the error rises steeply."""
        return np.sin(np.linspace(0, np.pi / 2, count)) ** 2

    across = crowded(16 * graph.order + 129)
    along = crowded(12 * graph.degree + 1)
    squares = []
    for mu in np.interp(along, (0, 1), graph.tune_range):
        error = Probe(graph, mu, nyquist).delay(across * passband) - graph.order - mu
        squares.append(simpson(error**2, x=across))
    return float(np.sqrt(simpson(squares, x=along) if graph.tunable else squares[0]))
