"""The third check: SciPy's response of the stored coefficients meets the spec, and agrees with the metrics.

Each kind's `audit` forms the mask from the spec's keys, apart from the bands that the optimiser follows.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ...design.core.core import Core
from ...design.evaluation.margins import response_span, worsened
from ...design.kinds import FilterKeys, keys_of
from ...design.measure.probe import Probe, Values
from .cancelling import FLOAT_ERROR, cancelling_error
from .floating import probe_at
from .stimuli import codes_for
from .verdict import Failure

WORSE_BY = 1e-3
"""The share by which a figure may be worse than it is stored or required: 0.009 dB."""
BETTER_BY = 0.05
"""The share by which it may be better, as a grid of tunings can miss the worst one."""
MEAN_DIFFERS_BY = 0.02
"""The share by which a mean over all tunings may differ, since the audit integrates on a grid of its own."""
NOISE_GAIN = 1e3
"""A group delay's floating-point error over that of the response, at the highest orders."""
TUNINGS_A_DEGREE = 6
TABLE_DEGREE = 10
"""Weights that come from tables are looked at as closely as polynomials of this degree."""


class _Audit:
    """The worst figures of the probes that it has been given."""

    def __init__(self, keys: FilterKeys) -> None:
        self.keys = keys
        self.noise = 0.0
        self.worst: dict[str, float] = {}

    def _size(self, name: str, value: float) -> float:
        """A figure as an error, of which less is better."""
        return 10 ** (-value / 20) if self.keys.metric(name).more_is_better else value

    def add(self, probes: Sequence[Probe]) -> set[int]:
        """Returns the indices of the probes at which a figure is worst."""
        found = [{**self.keys.audit(each), "max_pole_radius": each.pole_radius} for each in probes]
        self.noise = max(self.noise, *(NOISE_GAIN * each.noise for each in probes))
        places = set()
        for name in found[0]:
            values = [float(each[name]) for each in found] + [self.worst.get(name, found[0][name])]
            place = int(np.argmax([self._size(name, value) for value in values]))
            self.worst[name] = float(values[place])
            places.add(min(place, len(probes) - 1))
        return places

    def search(self, mus: Values, probe: Callable[[float], Probe]) -> None:
        """Adds the probes at these tunings, and more around each at which a figure is worst."""
        for worst in self.add([probe(mu) for mu in mus]):
            around = np.linspace(mus[max(worst - 1, 0)], mus[min(worst + 1, len(mus) - 1)], 8)[1:-1]
            self.add([probe(mu) for mu in around])

    def exceeds(self, name: str, one: float, other: float, share: float) -> bool:
        return not self._size(name, one) <= self._size(name, other) * (1 + share) + self.noise

    def misses(self) -> Iterator[str]:
        if (radius := self.worst["max_pole_radius"]) >= 1:
            yield f"it is unstable, with a pole at radius {radius:.6g}"
        for name, value in self.worst.items():
            required = self.keys.required(name)
            if required is not None and self.exceeds(name, value, required, WORSE_BY):
                yield f"{name} is {value:.5g}, but the spec requires {required:g}"

    def disagreements(self, metrics: Mapping[str, float], *, is_whole: bool = True) -> Iterator[str]:
        """Unless the probes were over the whole range, they may find less error than is stored."""
        for name, value in self.worst.items():
            # A figure that is no number is left to the check `guarantees`.
            if not isinstance(stored := metrics.get(name), int | float):
                continue
            finds_peak = is_whole and self.keys.audit_finds_peaks and name != "max_pole_radius"
            if self.exceeds(name, value, stored, WORSE_BY) or (
                finds_peak and self.exceeds(name, stored, value, BETTER_BY)
            ):
                yield f"{name} is {value:.5g}, but the stored metrics say {stored:.5g}"


@np.errstate(all="ignore")  # A pole on the unit circle is reported as such.
def audit(core: Core) -> tuple[dict[str, float], Failure | None]:
    """The worst figures that SciPy finds over the tuning range, and what is wrong with them."""
    graph = core.design.graph
    metrics = core.design.metrics
    keys = keys_of(core.design)
    degree = TABLE_DEGREE if graph.tables else graph.degree
    count = TUNINGS_A_DEGREE * (degree + 2) + 1 if graph.tunable else 1
    shares = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    # A total delay's errors repeat with every whole sample, so the grid is over mu and not over the tuning.
    mus = np.interp(shares, (0, 1), graph.mu_range)

    def at_nearest_code(mu: float) -> Probe:
        return probe_at(core, int(codes_for(core, mu)))

    found = _Audit(keys)
    ends = [probe_at(core, code) for code in sorted(set(core.code_range))]
    if graph.tunable:
        found.search(mus, lambda mu: Probe(graph.without_line, mu, keys.nyquist))
    else:
        found.add(ends)
    wrong = list(found.disagreements(metrics))
    if graph.tunable and core.structure == "direct":
        # A direct core exists only at its codes, with its a_n rounded. Its metrics may be those of that.
        if wrong:
            at_codes = _Audit(keys)
            at_codes.search(mus, at_nearest_code)
            # A short range of total delays may not have every fraction.
            wrong = list(at_codes.disagreements(metrics, is_whole=not graph.delay_line))
        found.add([at_nearest_code(mu) for mu in mus])
    if graph.tunable:
        found.add(ends)
    if not all(map(keys.audit_mixes, ends)):
        wrong.append("a lane has not the documented sign, or not the documented shares of the branches")
    for name, mean in keys.audit_means(graph).items():
        found.worst[name] = mean
        stored = metrics.get(name)
        if isinstance(stored, int | float) and abs(mean - stored) > MEAN_DIFFERS_BY * stored + found.noise:
            wrong.append(f"{name} is {mean:.5g}, but the stored metrics say {stored:.5g}")
    if (bound := core.guarantees.cancelling_error) is not None:
        distance = cancelling_error(core, np.unique(np.rint(np.interp(shares, (0, 1), core.code_range))))
        if distance > bound + FLOAT_ERROR:
            wrong.append(f"the added poles leave an error of {distance:.3g}, but core.json says {bound:.3g}")
        span = response_span(graph.order * graph.factor, found.worst["max_pole_radius"])
        for name, value in found.worst.items():
            is_floor = keys.metric(name).more_is_better
            found.worst[name] = worsened(name, value, distance, span, more_is_better=is_floor)
        found.worst["cancelling_error"] = distance
    reasons = "; ".join([*found.misses(), *wrong])
    reason = f"in SciPy's response of the stored coefficients, {reasons}"
    return found.worst, Failure(reason=reason) if reasons else None
