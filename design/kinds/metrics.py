"""What each figure of a filter is called, and its unit. A kind adds its own in `FilterKeys.own_metrics`."""

from typing import NamedTuple

from ..mistakes import cautious

__all__ = ["METRICS", "Metric"]


class Metric(NamedTuple):
    """What a figure is called, and its unit. A count or a radius has none."""

    name: str
    unit: str = ""
    more_is_better: bool = False
    """True of an attenuation in dB. Of every other figure, less is better."""

    def text(self, value: float, digits: int = 5) -> str:
        """The value, rounded towards the worse side, and its unit."""
        return f"{cautious(value, self.more_is_better, digits)} {self.unit}".strip()


METRICS = {
    "attenuation_db": Metric("Attenuation", "dB", more_is_better=True),
    "ripple_db": Metric("Passband ripple", "dB"),
    "complement_attenuation_db": Metric("The other lane's attenuation", "dB", more_is_better=True),
    "image_rejection_db": Metric("Image rejection", "dB", more_is_better=True),
    "max_phase_error": Metric("Phase error", "rad"),
    "unweighted_phase_error": Metric("Phase error without weights", "rad"),
    "max_delay_error": Metric("Group-delay error", "samples"),
    "rms_delay_error": Metric("RMS group-delay error", "samples"),
    "phase_error_between_codes": Metric("Phase error, with the code's step", "rad"),
    "delay_error_between_codes": Metric("Group-delay error, with the code's step", "samples"),
    "passband_phase_error": Metric("Passband phase error", "rad"),
    "passband_delay_error": Metric("Passband delay error", "samples"),
    "passband_delay": Metric("Passband group delay, the middle of its range", "samples"),
    "response_error": Metric("Distance from the given filter", "of unit gain"),
    "delay_spread": Metric("Delay spread", "samples"),
    "delay_spread_before": Metric("Delay spread without the equaliser", "samples"),
    "delay_uncertainty": Metric("Uncertainty of the measured delay, two standard deviations", "samples"),
    "added_delay": Metric("Delay added to the table's phase", "samples"),
    "zeros_at_nyquist": Metric("Exact zeros at Nyquist"),
    "max_pole_radius": Metric("Pole radius"),
    "stable": Metric("Stable: pole radius"),
    "error": Metric("Weighted phase error of the all-passes", "rad"),
}
"""The figures that any kind may give, in the order in which they are shown."""
