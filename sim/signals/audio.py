"""WAV and FLAC through libsndfile, which by itself reads a cut-off file without a word."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from ...design.errors import InputError
from ...design.files.text import open_binary

# Programs that write to a pipe can't go back to fill in the length, and leave one of these.
_UNKNOWN_SIZES = range(0x7FFFF000 - 64, 0x7FFFFFFF + 1), range(0xFFFFFF00, 0xFFFFFFFF + 1)


def is_audio(path: Path) -> bool:
    with open_binary(path, limit=None) as file:
        return file.read(4) in (b"RIFF", b"RIFX", b"RF64", b"fLaC") or path.suffix.lower() in (
            ".wav",
            ".flac",
        )


@contextmanager
def open_audio(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        audio = soundfile.SoundFile(path)
    except (soundfile.SoundFileError, TypeError) as error:
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(f"{path} is cut off, or is no WAV or FLAC file ({reason}); save it again") from None
    with audio:
        short = re.search(r"^data : (\d+) \(should be (\d+)\)", audio.extra_info, re.M)
        if short and int(short[1]) > int(short[2]) and not any(int(short[1]) in r for r in _UNKNOWN_SIZES):
            raise InputError(
                f"{path} is cut off: it has {int(short[2]):,} of its {int(short[1]):,} bytes of samples; "
                "copy or save it again"
            )
        if audio.frames >= 2**62:
            raise InputError(f"{path} does not state its length; save it again, to a file and not a pipe")
        yield audio


def audio_blocks(path: Path, audio: soundfile.SoundFile, size: int) -> Iterator[NDArray[np.float64]]:
    """Fractions of full scale, which a float holds exactly for every width up to 32 bits."""
    for start in range(0, audio.frames, size):
        count = min(size, audio.frames - start)
        try:
            block = np.asarray(audio.read(count, dtype="float64", always_2d=True), dtype=np.float64)
        except soundfile.SoundFileError:
            block = np.empty(0)
        if len(block) < count:
            raise InputError(f"{path} is cut off or damaged after {start:,} samples; copy or save it again")
        yield block
