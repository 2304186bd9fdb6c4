"""Write a core's output to a WAV, FLAC, NPY or CSV file, a block at a time."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from ...design.errors import InputError
from ...design.files.writing import replacing
from ...design.network.core import Core

log = logging.getLogger(__name__)

Writer = Callable[[NDArray[np.int64]], object]

SUFFIXES = (".wav", ".flac", ".npy", ".csv")
DEFAULT_RATE = 48000
LARGEST_WAV_BYTES = 2**32 - 2**16


def check_output_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the output's name must end in one of {', '.join(SUFFIXES)}")


@contextmanager
def open_output(
    path: Path, core: Core, names: Sequence[str], length: int, sample_rate: float | None
) -> Iterator[Writer]:
    """Yield a function that takes blocks of raw codes. The file appears only when the block ends well."""
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".npy":
                with scratch.open("wb") as file:
                    header = {"descr": "<i8", "fortran_order": False, "shape": (length, len(names))}
                    np.lib.format.write_array_header_1_0(file, header)
                    yield lambda block: file.write(block.astype("<i8", copy=False).tobytes())
            case ".csv":
                with scratch.open("w", encoding="utf-8", newline="\n") as text:
                    text.write(f"# raw codes (full scale is 2^{core.data_bits - 1}): {','.join(names)}\n")
                    row = ",".join(["%d"] * len(names)) + "\n"
                    yield lambda block: text.write(row * len(block) % tuple(block.ravel().tolist()))
            case _:
                with _audio(path, scratch, core, len(names), length, sample_rate) as write:
                    yield write


@contextmanager
def _audio(
    path: Path, scratch: Path, core: Core, channels: int, length: int, sample_rate: float | None
) -> Iterator[Writer]:
    bits = max(core.data_bits, core.output_bits)
    width = next((width for width in (16, 24, 32) if bits <= width), 64)
    kind = "WAV" if length * channels * width // 8 <= LARGEST_WAV_BYTES else "RF64"
    if path.suffix.lower() == ".flac":
        kind = "FLAC"
        if width > 24 or channels > 8:
            raise InputError(
                f"{path}: FLAC holds at most 8 channels of 24 bits, "
                f"and this output has {channels} of {bits}; "
                "write .wav or .npy"
            )
    if sample_rate is None:
        log.warning("neither the input nor the spec has a sample rate, so %s gets %d Hz", path, DEFAULT_RATE)
    if bits > core.data_bits:
        quieter = 20 * np.log10(2) * (bits - core.data_bits)
        log.warning(
            "%s: full scale is that of the %d-bit output, so it sounds %.0f dB quieter", path, bits, quieter
        )
    rate = max(1, round(sample_rate or DEFAULT_RATE))
    subtype = "DOUBLE" if width == 64 else f"PCM_{width}"
    try:
        with soundfile.SoundFile(scratch, "w", rate, channels, subtype, format=kind) as audio:
            if width == 64:
                yield lambda block: audio.write(block / 2.0 ** (bits - 1))
            else:
                yield lambda block: audio.write((block << (32 - bits)).astype(np.int32))
    except (soundfile.SoundFileError, OverflowError) as error:
        reason = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(f"{path} can't be written at {rate} Hz ({reason}); try .npy") from None
