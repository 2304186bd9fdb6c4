"""A design's keys and figures as people read them. The Verilog header and the report share these words."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..kinds import FilterKeys
from ..kinds.metrics import METRICS, Metric
from ..mistakes import show

__all__ = ["error_key", "named_figures", "stated_keys"]


def named_figures(keys: type[FilterKeys], metrics: Mapping[str, Any]) -> dict[str, Metric]:
    """Those of `metrics` that are figures in their own right: first the kind's own, then the common ones.

    That leaves out `error` and its `lower_bound`, for which see `error_key`.
    """
    in_order = [*(key for key in metrics if key not in METRICS), *METRICS]
    return {
        key: keys.metric(key)
        for key in in_order
        if isinstance(metrics.get(key), int | float) and key not in ("error", "lower_bound", "stable")
    }


def error_key(keys: type[FilterKeys], metrics: Mapping[str, Any]) -> str:
    """The figure that the design minimises, or "error" itself if that is none of the named figures."""
    named = named_figures(keys, metrics).items()
    return next((key for key, metric in named if metric.unit and metrics[key] == metrics["error"]), "error")


def stated_keys(keys: FilterKeys) -> Iterator[tuple[str, str]]:
    """The `[filter]` keys that had a part in the design, with their values as a spec has them."""
    fields = type(keys).model_fields
    for key, value in keys.as_json().items():
        asks_nothing = not value and not fields[key].default
        if asks_nothing or key in keys.idle_keys:
            continue
        if key == "coefficients":
            yield key, "given"
        elif isinstance(value, list) and show(value).endswith("..."):
            # A table that is too long to be shown whole is given by its size.
            yield key, f"{len(value)} {'rows' if isinstance(value[0], list) else 'values'}"
        else:
            yield key, show(value)
