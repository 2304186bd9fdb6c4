"""A measured phase or group delay, as the smooth curve that an equaliser flattens."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ..errors import InputError
from ..targets import Array
from .smoothing import FEW_ROWS, PRECISION, Readings, Smoothed, smooth
from .table import JUMP, bracket, tracked_phase

__all__ = ["Measurement", "measurement"]

FEWEST_ROWS = 3
OVERHANG = 0.05
"""The share of the band that may lie beyond the table, as 0 to 20 Hz does. That part is left out."""
MARGIN = 0.1
"""Rows up to this share of the band beyond its edges steady the curve's ends, where it is least certain."""
LOWEST_SHARE = 0.7
"""The margin ends at this share of the lower edge, since far below it a measurement is often only noise."""
BINS = 500
"""A longer table is averaged in this many bins of equal width, split by as many of equal ratio."""
CURVE_POINTS = 1200
NEIGHBOURS = 41
"""A row's noise is judged from this many rows around it."""
NOISIER = 2.0
"""Only a stretch with over this many times the usual noise is trusted less. Chance does not give that."""
LEAST_TRUST = 0.03
"""A stretch that happens to be exactly straight must not silence the others, which keep this much trust."""
WHOLE = 1e-3
"""A ratio this near to a whole number is one."""
OUTLIER = 6.0
"""A row that is this many standard deviations from the curve is a glitch."""
BLOCK = 16
"""The rows over which noise is summed, to see whether it cancels."""
CLEARLY = 3.0
"""Noise alone does not take a smooth curve this many times as far from a spline as the spline is in doubt."""
MEDIAN_SIZE = 0.6745
"""The median size of Gaussian noise, in standard deviations."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """A table's rows in and around the band from `start` to `stop`. Frequencies are in radians a sample."""

    readings: Readings
    start: float
    stop: float

    @cached_property
    def _grid(self) -> Array:
        """Frequencies that crowd at both edges, and on a logarithmic axis towards the lower one."""
        shares = np.sin(np.linspace(0, np.pi / 2, CURVE_POINTS)) ** 2
        even = self.start + (self.stop - self.start) * shares
        return np.sqrt(even * self.start * (self.stop / self.start) ** shares) if self.start else even

    @cached_property
    def _fit(self) -> Smoothed:
        with threadpool_limits(1):
            readings = _binned(self.readings)
            return _interpolated_if_exact(readings, self._grid, _robust_fit(readings, self._grid))

    @cached_property
    def _spline(self) -> "scipy.interpolate.PPoly":
        return scipy.interpolate.CubicSpline(self._grid, self._fit.delay)

    @cached_property
    def _integral(self) -> "scipy.interpolate.PPoly":
        return self._spline.antiderivative()

    def delay(self, w: Array) -> Array:
        """The group delay in samples. Beyond the band it stays as it is at the edge."""
        return self._spline(np.clip(w, self.start, self.stop))

    def phase(self, w: Array) -> Array:
        """The unwrapped phase in radians, up to a constant."""
        within = np.clip(w, self.start, self.stop)
        return -self._integral(within) - self._spline(within) * (w - within)

    @cached_property
    def sharp_frequencies(self) -> Array:
        """Frequencies that resolve every ripple of the curve."""
        return self._grid[::3]

    @property
    def uncertainty(self) -> float:
        """How far the true delay may be from the curve, in samples: two standard deviations, at the worst."""
        return 2 * float(self._fit.deviation.max())


def measurement(rows: Array, band: tuple[float, float], *, is_delay: bool, nyquist: float) -> Measurement:
    """Checks and unwraps the sorted rows of `weighted_rows`. `band` and `nyquist` are in their units."""
    rows = rows[(rows[:, 2] > 0) & (rows[:, 0] >= 0)]
    start, stop = _covered(rows[:, 0], band, nyquist)
    margin = MARGIN * (stop - start)
    first, last = bracket(rows[:, 0], start, stop)
    near = (rows[:, 0] >= max(start - margin, LOWEST_SHARE * start)) & (rows[:, 0] <= stop + margin)
    near[first : last + 1] = True
    frequency, values, weight = rows[near].T
    keep = np.ones(len(frequency), dtype=bool)
    rounding = _rounding_steps(values)
    if not is_delay:
        _refuse_degrees(rows[:, 1])
        values, surprises = tracked_phase(frequency, values)
        keep = _between_jumps(frequency, surprises, start, stop)
    if len(np.unique(frequency[keep])) < FEWEST_ROWS:
        raise InputError(
            f"table: fewer than {FEWEST_ROWS} of its frequencies are in or next to the band, which shows no "
            "curve; measure more closely"
        )
    scale = np.pi / nyquist
    readings = Readings(
        scale * frequency[keep], values[keep], weight[keep] / weight.max(), is_delay, rounding[keep]
    )
    return Measurement(readings, scale * start, scale * stop)


def _rounding_steps(values: Array) -> Array:
    """For each row, the step to which the table is rounded there; 0 where that does not show.

    A fourth difference removes the curve, and leaves small whole multiples of the step.
    """
    differences = np.abs(np.diff(values, 4))
    rows = np.flatnonzero(differences > PRECISION * np.abs(values).max())
    if len(rows) < FEW_ROWS:
        return np.zeros(len(values))
    steps = np.zeros(len(rows))
    for run in np.array_split(np.arange(len(rows)), max(len(rows) // NEIGHBOURS, 1)):
        multiples = differences[rows[run]] / differences[rows[run]].min()
        if np.quantile(np.abs(multiples - np.rint(multiples)), 0.75) < WHOLE:
            steps[run] = differences[rows[run]].min()
    return np.interp(np.arange(len(values)), rows + 2, steps)


def _refuse_degrees(phase: Array) -> None:
    if np.ptp(phase) <= 360.01 and np.abs(np.diff(phase)).max() > 300:
        raise InputError(
            "table: its phase wraps by about 360, so it seems to be in degrees; give it in radians, or put "
            'the table in a file whose first line is "frequency, phase (degrees)"'
        )


def _covered(frequency: Array, band: tuple[float, float], nyquist: float) -> tuple[float, float]:
    """The band, less a little at either end that the table does not reach."""
    if not len(frequency):
        raise InputError("table: no row has a weight above 0 and a frequency of 0 or more")
    start, stop = max(band[0], frequency[0]), min(band[1], frequency[-1])
    if stop - start < (1 - OVERHANG) * (band[1] - band[0]):
        cure = "keep band within them"
        if frequency[-1] > 2 * nyquist and nyquist == 1:
            cure = "to give them in Hz, add sample_rate"
        raise InputError(
            f"band = [{band[0]:g}, {band[1]:g}]: the table's frequencies run from {frequency[0]:g} to "
            f"{frequency[-1]:g} only; {cure}"
        )
    return float(start), float(stop)


def _between_jumps(frequency: Array, surprises: Array, start: float, stop: float) -> NDArray[np.bool_]:
    """Which rows to keep: all but single glitches, and those beyond a lasting jump outside the band."""
    first, last = bracket(frequency, start, stop)
    is_off = np.abs(surprises) > JUMP
    keep = ~is_off
    keep[[first, last]] = True
    for row in np.flatnonzero(is_off[:-1] & is_off[1:]):
        if first < row <= last:
            raise InputError(
                f"table: its phase jumps by {abs(np.degrees(surprises[row])):.0f} degrees between the "
                f"frequencies {frequency[row - 1]:g} and {frequency[row]:g}. If the gain has a null there, "
                "keep band inside the passband; if not, measure more closely, or check that the phase is in "
                "radians or has its unit in a header"
            )
        if row > last:
            keep[row:] = False
        else:
            keep[:row] = False
    return keep


def _binned(readings: Readings) -> Readings:
    """At most about 2 `BINS` rows, each the weighted mean of its neighbours."""
    w = readings.w
    if len(w) <= 2 * BINS:
        return readings
    edges = np.union1d(np.linspace(w[0], w[-1], BINS), np.geomspace(w[w > 0][0], w[-1], BINS))
    bins = np.searchsorted(edges, w)
    # The first and the last row stay as they are, so that the rows still reach the band's edges.
    bins[-1] += 1
    bins = np.unique(bins, return_inverse=True)[1]
    weights = readings.trust**2
    totals = np.bincount(bins, weights)
    means = [
        np.bincount(bins, weights * column) / totals for column in (w, readings.values, readings.rounding)
    ]
    return Readings(means[0], means[1], np.sqrt(totals / totals.max()), readings.is_delay, means[2])


def _robust_fit(readings: Readings, grid: Array) -> Smoothed:
    """The smooth curve, with less trust in noisy stretches and next to none in glitches."""
    if len(readings.w) < 2 * FEW_ROWS:
        return smooth(readings, grid)
    readings = replace(readings, trust=readings.trust * _trust(readings, _roughness(readings)))
    fit = smooth(readings, grid)
    if readings.is_delay and _noise_cancels(readings.trust * fit.residuals):
        return _robust_fit(_as_phase(readings), grid)
    return fit


def _interpolated_if_exact(readings: Readings, grid: Array, fit: Smoothed) -> Smoothed:
    """A spline through every row in place of `fit`, if the rows show finer detail than that can follow.

    Noise, and rows that are too far apart, make the spline differ from the one through every second row.
    """
    w, first = np.unique(readings.w, return_index=True)
    if len(w) < 2 * FEW_ROWS:
        return fit

    def delay(rows: NDArray[np.intp]) -> Array:
        spline = scipy.interpolate.make_interp_spline(w[rows], readings.values[first][rows], k=5)
        return spline(grid) if readings.is_delay else -spline(grid, 1)

    every = np.arange(len(w))
    through_all = delay(every)
    doubt = np.abs(through_all - delay(np.append(every[:-2:2], every[-1])))
    is_surer = doubt.max() < fit.deviation.max()
    if is_surer or np.abs(fit.delay - through_all).max() > CLEARLY * doubt.max():
        return Smoothed(through_all, doubt / 2, np.zeros(len(readings.w)))
    return fit


def _roughness(readings: Readings) -> Array:
    """Each row's distance from the cubic through its four neighbours, scaled to the size of its noise."""
    windows = np.lib.stride_tricks.sliding_window_view(np.arange(len(readings.w)), 5)
    w = readings.w[windows]
    gaps = (w[:, :, None] - w[:, None, :]) / np.maximum(np.ptp(w, axis=1), 1e-300)[:, None, None]
    # These are the weights of a fourth divided difference. Rows at one frequency are held a little apart.
    weights = 1 / np.prod(gaps + 1e-6 * np.subtract.outer(range(5), range(5)) + np.eye(5), axis=2)
    size = np.linalg.norm(weights / readings.trust[windows], axis=1)
    return np.pad(np.abs((weights * readings.values[windows]).sum(axis=1)) / size, 2, mode="edge")


def _trust(readings: Readings, roughness: Array) -> Array:
    """A factor of at most 1 for each row, by how much rougher than usual the table is there."""
    local = scipy.ndimage.median_filter(roughness, NEIGHBOURS, mode="mirror") / MEDIAN_SIZE
    local = np.maximum(local, readings.trust * readings.rounding)
    floor = PRECISION * np.abs(readings.values).max() + np.finfo(float).tiny
    usual = max(NOISIER * np.quantile(local, 0.25), LEAST_TRUST * np.quantile(local, 0.9), floor)
    noise = np.maximum(local, usual)
    is_glitch = roughness > OUTLIER * noise
    return usual / np.where(is_glitch, OUTLIER * roughness, noise)


def _noise_cancels(residuals: Array) -> bool:
    """Whether neighbouring rows' errors cancel, as they do where an instrument differentiates a phase."""
    sums = np.convolve(residuals, np.ones(BLOCK), mode="valid")
    return len(residuals) > 4 * BLOCK and bool(np.mean(sums**2) < BLOCK * np.mean(residuals**2) / 3)


def _as_phase(readings: Readings) -> Readings:
    """The phase that the instrument took the delays from. Its noise does not cancel, so it fits better."""
    w, first = np.unique(readings.w, return_index=True)
    phase = -scipy.interpolate.CubicSpline(w, readings.values[first]).antiderivative()(w)
    return Readings(w, phase, np.ones(len(w)), is_delay=False, rounding=np.zeros(len(w)))
