"""From optimal coefficients to cheap ones that still meet the spec."""
