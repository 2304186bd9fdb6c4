"""Frequencies, delays and lists as they stand in a sentence, with their units."""

from collections.abc import Sequence
from dataclasses import dataclass

__all__ = ["FAMILIES", "Wording"]

FAMILIES = {
    "elliptic": "elliptic",
    "butterworth": "Butterworth",
    "chebyshev1": "Chebyshev I",
    "chebyshev2": "Chebyshev II",
    "linkwitz-riley": "Linkwitz-Riley",
}
FREQUENCY_UNITS = ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"), (1.0, "Hz"))
TIME_UNITS = ((1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns"))
MOST_BANDS = 6
"""More bands than this are counted, and not listed."""


def _scaled(value: float, units: Sequence[tuple[float, str]], digits: int = 6) -> str:
    """`value` in the largest of the units that it reaches."""
    size, name = next((unit for unit in units if abs(value) >= unit[0]), units[-1])
    return f"{value / size:.{digits}g} {name}"


@dataclass(frozen=True)
class Wording:
    """For a spec with this sample rate. Without one, a frequency has no unit and a delay no time."""

    sample_rate: float | None

    @staticmethod
    def listed(items: Sequence[str]) -> str:
        return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]

    def frequency(self, value: float) -> str:
        return _scaled(value, FREQUENCY_UNITS) if self.sample_rate else f"{value:.6g}"

    def bands(self, *bands: Sequence[float]) -> str:
        if len(bands) > MOST_BANDS:
            return f"in {len(bands)} bands"
        return self.listed([f"from {self.frequency(low)} to {self.frequency(high)}" for low, high in bands])

    def time(self, samples: float, digits: int = 6) -> str:
        """How long these samples take. It needs a sample rate."""
        assert self.sample_rate
        return _scaled(samples / self.sample_rate, TIME_UNITS, digits)

    def samples(self, count: float) -> str:
        time = f" ({self.time(count)})" if self.sample_rate else ""
        return f"{count:.8g} {'sample' if count == 1 else 'samples'}{time}"
