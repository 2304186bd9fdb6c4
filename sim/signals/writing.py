"""Write a core's output to a file, a block at a time."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...design.core.core import Core
from ...design.errors import InputError
from ...design.files.writing import replacing
from .audio import new_audio
from .raw import RAW_TYPES, encode
from .recordings import SIGMF_SUFFIXES, new_recording

log = logging.getLogger(__name__)

Writer = Callable[[NDArray[np.int64]], object]

SUFFIXES = (".wav", ".flac", ".npy", ".csv", *RAW_TYPES, *SIGMF_SUFFIXES)
DEFAULT_RATE = 48000
LARGEST_WAV_BYTES = 2**32 - 2**16
FLOAT32_BITS = 25
"""The widest signed integer that a 32-bit float holds."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What an output file is to hold."""

    names: tuple[str, ...]
    """Of the columns: each channel's lanes in turn."""
    pairs: tuple[tuple[int, int], ...]
    """The columns that are the I and Q of one complex signal. Empty if the output is real."""
    length: int
    sample_rate: float | None
    metadata: Mapping[str, Any] = field(default_factory=dict)
    """For SigMF: the global fields, captures and annotations of the input that stay true."""


def check_output_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the output's name must end in one of {', '.join(SUFFIXES)}")


def written_columns(path: Path, core: Core, contents: Contents) -> list[int]:
    """The columns that go into the file, in their order there."""
    names, pairs, lanes = contents.names, list(contents.pairs), len(core.output_lanes)
    if path.suffix.lower() in SIGMF_SUFFIXES and pairs:
        return [column for pair in pairs for column in pair]
    if path.suffix.lower() not in RAW_TYPES:
        return list(range(len(names)))
    if len(names) == 2 * lanes and not pairs:
        log.info("%s: the two channels are written as I and Q", path)
        pairs = [(0, lanes)]
    if not pairs or len(names) > 2 * lanes or (len(pairs) > 1 and pairs[0] == (0, 1)):
        what = f"{len(pairs)} complex signals" if pairs else f"{len(names)} real column(s)"
        raise InputError(
            f"{path}: a raw file holds one signal of I and Q, and this output has {what}; "
            f"write {SIGMF_SUFFIXES[0]}, .wav or .npy"
        )
    if len(names) > 2:
        log.warning(
            "%s holds one signal of I and Q, so it gets the lane %s alone; %s, .wav and .npy hold every lane",
            path,
            core.output_lanes[0],
            SIGMF_SUFFIXES[0],
        )
    return list(pairs[0])


@contextmanager
def open_output(path: Path, core: Core, contents: Contents, columns: list[int]) -> Iterator[Writer]:
    """Yield a function that takes blocks of raw codes. The file appears only when the block ends well."""
    suffix = path.suffix.lower()
    chosen = replace(contents, names=tuple(contents.names[column] for column in columns))
    formats: dict[str, Callable[[Path, Core, Contents], AbstractContextManager[Writer]]] = {
        ".npy": _npy,
        ".csv": _csv,
        **dict.fromkeys(RAW_TYPES, _raw),
        **dict.fromkeys(SIGMF_SUFFIXES, _sigmf),
    }
    with formats.get(suffix, _audio)(path, core, chosen) as write:
        yield write if chosen == contents else lambda block: write(block.take(columns, axis=1))


@contextmanager
def _npy(path: Path, core: Core, contents: Contents) -> Iterator[Writer]:
    with replacing(path) as scratch, scratch.open("wb") as file:
        header = {"descr": "<i8", "fortran_order": False, "shape": (contents.length, len(contents.names))}
        np.lib.format.write_array_header_1_0(file, header)
        yield lambda block: file.write(np.ascontiguousarray(block, "<i8").data)


@contextmanager
def _csv(path: Path, core: Core, contents: Contents) -> Iterator[Writer]:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as text:
        text.write(f"# raw codes (full scale is 2^{core.data_bits - 1}): {','.join(contents.names)}\n")
        row = ",".join(["%d"] * len(contents.names)) + "\n"
        yield lambda block: text.write(row * len(block) % tuple(block.ravel().tolist()))


def _full_scale_bits(path: Path, core: Core) -> int:
    """The width whose full scale becomes that of a file of integers, so that no output is clipped there."""
    bits = max(core.data_bits, core.output_bits)
    if bits > core.data_bits:
        quieter = 20 * np.log10(2) * (bits - core.data_bits)
        log.warning(
            "%s: full scale is that of the %d-bit output, so it sounds %.0f dB quieter", path, bits, quieter
        )
    return bits


@contextmanager
def _raw(path: Path, core: Core, contents: Contents) -> Iterator[Writer]:
    dtype = RAW_TYPES[path.suffix.lower()]
    bits = core.data_bits if dtype.kind == "f" else _full_scale_bits(path, core)
    held = FLOAT32_BITS if dtype.kind == "f" else 8 * dtype.itemsize
    if (needed := max(bits, core.output_bits)) > held:
        log.warning(
            "%s: the %d-bit output is rounded to %d bits; %s and .npy hold every bit",
            path,
            needed,
            held,
            SIGMF_SUFFIXES[0],
        )
    with replacing(path) as scratch, scratch.open("wb") as file:
        yield lambda block: file.write(encode(block, bits, dtype).tobytes())


@contextmanager
def _sigmf(path: Path, core: Core, contents: Contents) -> Iterator[Writer]:
    bits, is_complex = _full_scale_bits(path, core), bool(contents.pairs)
    dtype = np.dtype("<i2" if bits <= 16 else "<i4" if bits <= 32 else "<f8")
    fields: dict[str, Any] = {
        "core:num_channels": len(contents.pairs or contents.names),
        "core:recorder": "allpass",
        "core:description": f"The output of {core.name}: {', '.join(contents.names)}",
    }
    if contents.sample_rate:
        fields["core:sample_rate"] = contents.sample_rate
    with new_recording(path, dtype, is_complex, fields, contents.metadata) as file:
        yield lambda block: file.write(encode(block, bits, dtype).tobytes())


@contextmanager
def _audio(path: Path, core: Core, contents: Contents) -> Iterator[Writer]:
    bits, channels = _full_scale_bits(path, core), len(contents.names)
    width = next((width for width in (16, 24, 32) if bits <= width), 64)
    # Above two channels, other programs ask for WAVE_FORMAT_EXTENSIBLE, which RF64 has anyway.
    kind = "WAVEX" if channels > 2 else "WAV"
    if contents.length * channels * width // 8 > LARGEST_WAV_BYTES:
        kind = "RF64"
    if path.suffix.lower() == ".flac":
        kind = "FLAC"
        if width > 24 or channels > 8:
            raise InputError(
                f"{path}: FLAC holds at most 8 channels of 24 bits, "
                f"and this output has {channels} of {bits}; write .wav or .npy"
            )
    if contents.sample_rate is None:
        log.warning("neither the input nor the spec has a sample rate, so %s gets %d Hz", path, DEFAULT_RATE)
    rate = max(1, round(contents.sample_rate or DEFAULT_RATE))
    subtype = "DOUBLE" if width == 64 else f"PCM_{width}"
    dtype = np.dtype({16: np.int16, 64: np.float64}.get(width, np.int32))
    with new_audio(path, rate, channels, subtype, kind) as write:
        yield lambda block: write(encode(block, bits, dtype))
