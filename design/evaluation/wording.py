"""A design's keys and figures as people read them. The Verilog header and the report share these words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..filter.design import Design
from ..kinds.checks import MORE_IS_BETTER, cautious
from ..mistakes import show

__all__ = ["METRICS", "Metric", "error_metric", "stated_keys", "with_unit"]

LONGEST_SHOWN_LIST = 40
"""Characters. A longer table or filter is given by its size."""


class Metric(NamedTuple):
    """What a figure is called, and its unit. A count or a radius has none."""

    name: str
    unit: str


METRICS = {
    "attenuation_db": Metric("Attenuation", "dB"),
    "ripple_db": Metric("Passband ripple", "dB"),
    "complement_attenuation_db": Metric("The other lane's attenuation", "dB"),
    "image_rejection_db": Metric("Image rejection", "dB"),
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
    "gain_error_db": Metric("Distance from the prototype", "dB"),
    "sum_error_db": Metric("Ripple of the lanes' sum", "dB"),
    "centre_error_percent": Metric("Error of the centre", "% of the width"),
    "width_error_percent": Metric("Error of the width", "%"),
    "zeros_at_nyquist": Metric("Exact zeros at Nyquist", ""),
    "max_pole_radius": Metric("Pole radius", ""),
}
"""The figures that mean the same in every design. For `error` and `lower_bound`, see `error_metric`."""


def error_metric(design: Design, metrics: Mapping[str, Any]) -> Metric:
    """What the `error` among `metrics` is. That depends on the kind and on its criterion."""
    if design.graph.analogue_sections:
        return Metric("Largest error", "times its limit")
    for key, metric in METRICS.items():
        if metric.unit and metrics.get(key) == metrics["error"]:
            return metric
    return Metric("Weighted phase error of the all-passes", "rad")


def with_unit(key: str, value: float, unit: str) -> str:
    """The metric of this key, rounded towards the worse side, and its unit."""
    return f"{cautious(value, key in MORE_IS_BETTER)} {unit}".strip()


def stated_keys(design: Design) -> Iterator[tuple[str, str]]:
    """The `[filter]` keys that describe the design, with their values as a spec has them.

    A design also stores the defaults of keys that had no part in it. Those would mislead, and are left out.
    """
    keys = design.filter
    unused = {"kind"}
    if design.graph.analogue_sections or "coefficients" in keys or keys.get("linear_phase") is False:
        unused.add("method")
    if "sos" in keys or "b" in keys:
        unused.add("family")
    for key, value in keys.items():
        if key in unused or not (value or key == "linear_phase"):
            continue
        if key == "coefficients":
            yield key, "given"
        elif key in ("table", "sos", "b", "a") and len(show(value)) > LONGEST_SHOWN_LIST:
            yield key, f"{len(value)} {'values' if key in ('b', 'a') else 'rows'}"
        else:
            yield key, show(value)
