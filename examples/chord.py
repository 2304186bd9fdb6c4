"""Writes four seconds of a bright chord at 48 kHz, to filter: python examples/chord.py FILE.wav"""

import sys
from pathlib import Path

import numpy as np
import soundfile

RATE = 48000

time = np.arange(4 * RATE) / RATE
rng = np.random.default_rng(0)
chord = sum(
    np.sin(2 * np.pi * (note * harmonic * time + rng.random())) / np.sqrt(harmonic)
    for note in (220.0, 277.18, 329.63)
    for harmonic in range(1, int(20000 / note))
)
path = Path(sys.argv[1])
path.parent.mkdir(parents=True, exist_ok=True)
soundfile.write(path, 0.4 * chord / np.abs(chord).max(), RATE, subtype="PCM_16")
