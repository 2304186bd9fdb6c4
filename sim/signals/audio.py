"""WAV and FLAC through libsndfile, which by itself believes any stated length without a word."""

import io
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import soundfile

from ...design.errors import InputError
from ...design.files.foreign import format_name
from ...design.files.writing import replacing
from .riff import Samples, find_samples
from .source import Array, Signal, unreadable

log = logging.getLogger(__name__)

_INTEGER_BITS = {"PCM_S8": 16, "PCM_U8": 16, "PCM_16": 16, "PCM_24": 32, "PCM_32": 32}
"""The width in which libsndfile hands over each kind of PCM, aligned at the top."""
_PLAIN_ENCODINGS = (1, 3, 6, 7)
"""WAV's format tags for PCM, floats, A-law and mu-law."""
_OURS = ("a WAV file", "a FLAC file")


def is_audio(path: Path, head: bytes) -> bool:
    return format_name(head) in _OURS or path.suffix.lower() in (".wav", ".flac")


@contextmanager
def open_audio(path: Path, file: IO[bytes]) -> Iterator[Signal]:
    samples = find_samples(file)
    with ExitStack() as stack:
        try:
            audio = stack.enter_context(soundfile.SoundFile(path))
        except (soundfile.SoundFileError, TypeError) as error:
            raise _refusal(path, file, samples, error) from None
        if samples and samples.encoding in _PLAIN_ENCODINGS:
            stated, found = samples.stated // samples.frame, samples.length // samples.frame
            if stated != found:
                log.warning(
                    "%s states a length of %s samples, but holds %s; all of those are read",
                    path,
                    f"{stated:,}",
                    f"{found:,}",
                )
            if audio.frames != found:
                audio = stack.enter_context(_without_header(file, samples, audio))
        elif samples and samples.stated != samples.length:
            raise InputError(
                f"{path} is compressed, and states {samples.stated:,} bytes of samples but holds "
                f"{samples.length:,}; is it cut off? Save it again as PCM"
            )
        if audio.frames >= 2**62:
            raise InputError(f"{path} does not state its length; save it again, to a file and not a pipe")
        yield Signal(
            path=path,
            length=audio.frames,
            columns=audio.channels,
            blocks=lambda size: _blocks(path, audio, size),
            bits=_INTEGER_BITS.get(audio.subtype),
            sample_rate=audio.samplerate,
        )


def _refusal(path: Path, file: IO[bytes], samples: Samples | None, error: Exception) -> InputError:
    file.seek(0)
    head = file.read(32)
    name = format_name(head)
    if name == "a FLAC file" and (bits := (int.from_bytes(head[20:22]) >> 4 & 31) + 1) not in (1, 8, 16, 24):
        return unreadable(path, f"a {bits}-bit FLAC file")
    if head.startswith(b"BW64"):
        return unreadable(path, "a BW64 file")
    if samples and samples.encoding not in _PLAIN_ENCODINGS:
        return unreadable(path, f"a compressed WAV file (format tag {samples.encoding:#06x})")
    if name and name not in _OURS:
        return unreadable(path, name)
    reason = getattr(error, "error_string", str(error)).rstrip(".")
    return InputError(f"{path} is cut off, or is no WAV or FLAC file ({reason}); save it again")


class _Window(io.RawIOBase):
    """A part of a file, as a file of its own."""

    def __init__(self, file: IO[bytes], start: int, length: int) -> None:
        self._file, self._start, self._length, self._position = file, start, length, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._length)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        self._file.seek(self._start + self._position)
        data = self._file.read(max(0, min(len(buffer), self._length - self._position)))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)


def _without_header(file: IO[bytes], samples: Samples, audio: soundfile.SoundFile) -> soundfile.SoundFile:
    """All of `samples`, in the format that `audio` found in the header."""
    return soundfile.SoundFile(
        _Window(file, samples.start, samples.length),
        samplerate=audio.samplerate,
        channels=audio.channels,
        subtype=audio.subtype,
        endian="BIG" if audio.endian == "BIG" else "LITTLE",
        format="RAW",
    )


def _blocks(path: Path, audio: soundfile.SoundFile, size: int) -> Iterator[Array]:
    dtype: Any = f"int{_INTEGER_BITS[audio.subtype]}" if audio.subtype in _INTEGER_BITS else "float64"
    for start in range(0, audio.frames, size):
        count = min(size, audio.frames - start)
        try:
            block = audio.read(count, dtype=dtype, always_2d=True)
        except soundfile.SoundFileError:
            block = np.empty(0)
        if len(block) < count:
            raise InputError(f"{path} is cut off or damaged after {start:,} samples; copy or save it again")
        yield block


class _Output:
    """A file for libsndfile to write. It hides the cause of a failed write, and ignores some at the end."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.seek = file.seek
        self.tell = file.tell
        self.failure: BaseException | None = None

    def write(self, data: bytes) -> int:
        # An exception can't pass through the library's C code, so it is kept for `check`.
        try:
            rest = memoryview(data)
            while rest and not self.failure:
                rest = rest[self._file.write(rest) :]
        except BaseException as error:
            self.failure = error
        return len(data)

    def check(self) -> None:
        if self.failure:
            raise self.failure


@contextmanager
def new_audio(
    path: Path, rate: int, channels: int, subtype: str, kind: str
) -> Iterator[Callable[[Array], None]]:
    """Yield a function that writes samples. The file appears only when the block ends well."""
    with replacing(path) as scratch, scratch.open("wb", buffering=0) as file:
        output = _Output(file)

        def write(samples: Array) -> None:
            audio.write(samples)
            output.check()

        try:
            with soundfile.SoundFile(output, "w", rate, channels, subtype, format=kind) as audio:
                yield write
        except (soundfile.SoundFileError, OverflowError) as error:
            output.check()
            reason = getattr(error, "error_string", str(error)).rstrip(".")
            raise InputError(
                f"{path} can't hold {channels} channel(s) at {rate} Hz ({reason}); try .npy"
            ) from None
        output.check()
