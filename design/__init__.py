"""From a spec to quantised coefficients and word lengths. Mathematics only."""
