"""The curves that show a design, ready for Matplotlib or for the report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..filter.design import AllPass, Design
from ..filter.target import Array, Band
from ..kinds import keys_of
from ..kinds.equalizer import EqualizerKeys
from ..kinds.masks import MaskKeys
from ..kinds.phases import unwrapped_phase

__all__ = ["Curves", "Limit", "Panel", "decibels", "with_denominators"]


@dataclass(frozen=True)
class Limit:
    """Between two frequencies a curve must stay below `level`, or with `is_floor` above it."""

    start: float
    stop: float
    level: float
    is_floor: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """Named curves over frequency. A NaN parts one band from the next."""

    title: str
    unit: str
    curves: dict[str, tuple[Array, Array]]
    limits: list[Limit] = field(default_factory=list)
    floor: float | None = None
    """Where to cut off a gain, whose zeros would take the axis to minus infinity."""


def decibels(response: NDArray[Any]) -> Array:
    return 20 * np.log10(np.maximum(np.abs(response), 1e-15))


def with_denominators(design: Design, denominators: Sequence[NDArray[Any]]) -> Design:
    """`design` held at one tuning, at which its all-passes have these rows [1, a_1, ..., a_N]."""
    rows = zip(denominators, design.allpasses, strict=True)
    return replace(design, allpasses=tuple(AllPass.from_array(a[1:], rotation=x.rotation) for a, x in rows))


class Curves:
    """One design's panels at any tuning."""

    def __init__(self, design: Design) -> None:
        self.design, self.keys = design, keys_of(design)
        self.targets = self.keys.problem_for(design).targets
        self.points = min(200 + 12 * design.order, 1500)
        first = self.targets[0].bands[0].start if design.is_complex else 0.0
        self.span = (self._frequency(first), self._frequency(first + np.pi * (1 + design.is_complex)))
        self.axis = "frequency (Hz)" if self.keys.sample_rate else "frequency (1 = Nyquist)"
        depth = design.metrics.get("attenuation_db", design.metrics.get("image_rejection_db", 70))
        self.floor = -10.0 * np.ceil(min(depth, 250) / 10 + 2.5)

    def _frequency(self, w: Any) -> Any:
        return w / np.pi * self.keys.nyquist

    def at(self, mu: float, denominators: Sequence[NDArray[Any]] | None = None) -> list[Panel]:
        """The panels at `mu`, with each all-pass's [1, a_1, ..., a_N] in place of the design's if given."""
        design = self.design if denominators is None else with_denominators(self.design, denominators)
        return [*self._gains(design, mu), self._phase_error(design, mu), *self._delays(design, mu)]

    def _over(
        self, bands: Sequence[Band], mu: float, value: Callable[[Band, Array], Array]
    ) -> tuple[Array, Array]:
        x, y = [], []
        for band in bands:
            w = np.linspace(*band.edges(mu), max(self.points // len(bands), 24))
            x += [self._frequency(w), [np.nan]]
            y += [value(band, w), [np.nan]]
        return np.hstack(x[:-1]), np.hstack(y[:-1])

    def _limit(self, band: Band, mu: float, level: float, is_floor: bool = False) -> Limit:
        start, stop = band.edges(mu)
        return Limit(self._frequency(start), self._frequency(stop), level, is_floor)

    def _corridor(self, bands: Sequence[Band], mu: float, size: float | None) -> list[Limit]:
        return [self._limit(band, mu, side * size, side < 0) for band in bands for side in (1, -1) if size]

    def _passbands(self) -> list[Band]:
        bands = self.targets[0].bands
        if not isinstance(self.keys, MaskKeys):
            return list(bands)
        return [band for band, passed in zip(bands, self.keys.passes, strict=True) if passed]

    def _gains(self, design: Design, mu: float) -> Iterator[Panel]:
        keys, bands = self.keys, self.targets[0].bands
        edges = self._frequency(np.ravel([band.edges(mu) for band in bands]))
        x = np.sort(np.append(np.linspace(*self.span, self.points), edges))
        floor = self.floor
        if isinstance(keys, MaskKeys):
            lanes = {lane: (x, decibels(design.frequency_response(x, mu, lane))) for lane in design.lanes}
            passbands, wanted = self._passbands(), keys.attenuation_db
            masked = [band for band in bands if keys.both_lanes or band not in passbands]
            yield Panel(
                "Magnitude", "dB", lanes, [self._limit(b, mu, -wanted) for b in masked if wanted], floor
            )
            if keys.ripple_db:
                gain = self._over(
                    passbands, mu, lambda _, w: decibels(design.frequency_response(self._frequency(w), mu))
                )
                limits = [self._limit(band, mu, -keys.ripple_db, is_floor=True) for band in passbands]
                yield Panel("Passband", "dB", {design.lanes[0]: gain}, limits)
        elif design.layout == "quadrature":
            real, imaginary = (design.frequency_response(x, mu, lane) for lane in (0, 1))
            sides = {"wanted": real + 1j * imaginary, "image": real - 1j * imaginary}
            curves = {name: (x, decibels(each / 2)) for name, each in sides.items()}
            size = getattr(keys, "max_phase_error", None)
            limits = [self._limit(bands[0], mu, float(decibels(np.sin(size / 2))))] if size else []
            yield Panel("Magnitude of the analytic signal", "dB", curves, limits, floor)
        elif design.kind == "phase":
            wanted = self._over(bands, mu, lambda band, w: band.desired_phase(w, mu))
            reached = unwrapped_phase(design.allpasses[0], keys.radians(x), mu)
            turns = np.round((wanted[1][0] - np.interp(wanted[0][0], x, reached)) / (2 * np.pi))
            yield Panel("Phase", "rad", {"all-pass": (x, reached + 2 * np.pi * turns), "table": wanted})

    def _phase_error(self, design: Design, mu: float) -> Panel:
        curves = {}
        for index, target in enumerate(self.targets):
            alone = replace(design, allpasses=design.allpasses[index : index + 1], layout="allpass")

            def error(band: Band, w: Array, alone: Design = alone) -> Array:
                response = alone.frequency_response(self._frequency(w), mu)
                angle = np.angle(response * np.exp(-1j * band.desired_phase(w, mu)))
                if isinstance(self.keys, EqualizerKeys):
                    return angle - (angle.max() + angle.min()) / 2
                return angle * (band.weights(w) if band.curve else 1)

            curves[("all-pass", "second all-pass")[index]] = self._over(target.bands, mu, error)
        size = getattr(self.keys, "max_phase_error", None)
        title = {"equalizer": "Deviation from linear phase", "phase": "Weighted phase error"}
        limits = self._corridor(self.targets[0].bands, mu, size)
        return Panel(title.get(design.kind, "Phase error"), "rad", curves, limits)

    def _delays(self, design: Design, mu: float) -> Iterator[Panel]:
        bands, keys = self._passbands(), self.keys
        lane = int(design.layout == "quadrature")

        def delay(band: Band, w: Array) -> Array:
            return design.group_delay(self._frequency(w), mu, lane)

        curves = {
            "all-pass" if design.layout == "allpass" else design.lanes[lane]: self._over(bands, mu, delay)
        }
        if isinstance(keys, EqualizerKeys):
            x, own = self._over(bands, mu, lambda _, w: keys.user_filter.delay(w))
            curves = {"total": (x, own + curves["all-pass"][1]), "your filter": (x, own), **curves}
        yield Panel("Group delay", "samples", curves)
        if "max_delay_error" in keys.requirement_keys:
            error = self._over(bands, mu, lambda band, w: delay(band, w) - band.desired_delay(w, mu))
            limits = self._corridor(bands, mu, getattr(keys, "max_delay_error", None))
            yield Panel("Group-delay error", "samples", {next(iter(curves)): error}, limits)
