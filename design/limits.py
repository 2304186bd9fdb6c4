"""The largest inputs that are accepted."""

MAX_ORDER = 256
MAX_DEGREE = 10
MAX_COEFFICIENTS = 1024
MAX_CHANNELS = 256
MAX_FACTOR = 256
MAX_DELAY = 4096
MAX_FILE_BYTES = 10_000_000
MAX_COEFFICIENT_BITS = 40
MAX_DATA_BITS = 32
MAX_TUNE_BITS = 24
MAX_TABULATED_TUNE_BITS = 20
"""Where the weights come from tables, the response and the word lengths are worked out code by code."""
MAX_SAMPLES_PER_CLOCK = 16
MAX_LOOK_AHEAD = 8
MAX_INTERVAL = 2**62
"""A longer `interval` is only an allowance that no core uses, so it counts as this one."""
