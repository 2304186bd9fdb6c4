"""From a spec to its cheapest floating-point design."""
