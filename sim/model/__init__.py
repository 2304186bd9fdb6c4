"""The golden model and its floating-point twin."""
