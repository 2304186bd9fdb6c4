"""Where the samples of a WAV or RF64 file really end.

A recorder that crashed leaves a length of 0, one that wrote to a pipe a placeholder, and one that passed
4 GiB the remainder. So the stated length is believed only if chunks, and not more samples, follow it.
"""

import os
import re
from dataclasses import dataclass
from typing import IO, Literal

WRAP = 1 << 32
TAIL_BYTES = 1 << 20
"""How far from the file's end its tags are looked for, when the stated length is no guide."""
PADDING_BYTES = 4096
"""Fewer zeros than this after the samples only fill a block of the disk."""
MOST_CHUNKS = 1000

_KNOWN = re.compile(rb"LIST|[Ii][Dd]3 |cue |smpl|inst|bext|iXML|axml|_PMX|JUNK|PAD |fact|PEAK|acid|auxi|AFAn")
_TAGS = re.compile(rb"ID3[\x02-\x04]\0|APETAGEX")
_ID3V1_BYTES = 128


@dataclass(frozen=True)
class Samples:
    """The data chunk of a file. Positions and lengths are in bytes."""

    start: int
    stated: int
    length: int
    frame: int
    """Of one sample of every channel."""
    encoding: int
    """The format tag: 1 for PCM, 3 for floats."""


class _Chunks:
    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.size = file, file.seek(0, os.SEEK_END)
        self.order: Literal["big", "little"] = "big" if self.read(0, 4) == b"RIFX" else "little"

    def read(self, position: int, count: int) -> bytes:
        self.file.seek(position)
        return self.file.read(count)

    def number(self, position: int, count: int) -> int:
        return int.from_bytes(self.read(position, count), self.order)

    def fill_the_rest(self, position: int) -> bool:
        """Whether nothing but whole chunks and tags lies between `position` and the file's end."""
        for _ in range(MOST_CHUNKS):
            name, left = self.read(position, 8), self.size - position
            if left in (0, -1) or _TAGS.match(name) or (name[:3] == b"TAG" and left == _ID3V1_BYTES):
                return True
            if left < 8 or not re.match(rb"[ -~]{4}", name):
                return False
            length = self.number(position + 4, 4)
            position += 8 + length + length % 2
        return False

    def end_samples(self, position: int) -> bool:
        """Whether chunks begin at `position`, or after a byte of padding. A known one may be damaged."""
        return position <= self.size and any(
            _KNOWN.match(self.read(each, 4)) or self.fill_the_rest(each)
            for each in (position, position + position % 2)
        )

    def true_length(self, start: int, stated: int, frame: int) -> int:
        left = self.size - start - stated
        if 0 <= left < frame or (
            stated and 0 < left < PADDING_BYTES and not any(self.read(start + stated, left))
        ):
            return stated
        for end in range(start + stated, self.size + 1, WRAP):
            if self.end_samples(end):
                return end - start
        tail = max(start, self.size - TAIL_BYTES)
        for found in _KNOWN.finditer(self.read(tail, TAIL_BYTES)):
            if self.fill_the_rest(tail + found.start()):
                return tail + found.start() - start
        return self.size - start


def find_samples(file: IO[bytes]) -> Samples | None:
    """The samples of a RIFF, RIFX or RF64 file. None if it is none, or has no format or data chunk."""
    chunks, position = _Chunks(file), 12
    if chunks.read(8, 4) != b"WAVE":
        return None
    frame, encoding, long_length = 0, 0, None
    while position + 8 <= chunks.size:
        name, length, body = chunks.read(position, 4), chunks.number(position + 4, 4), position + 8
        if name == b"ds64":
            long_length = chunks.number(body + 8, 8)
        elif name == b"fmt ":
            encoding, frame = chunks.number(body, 2), chunks.number(body + 12, 2)
            if encoding == 0xFFFE:  # WAVE_FORMAT_EXTENSIBLE has the tag at the start of its GUID.
                encoding = chunks.number(body + 24, 4)
        elif name == b"data" and frame:
            stated = length if long_length is None else long_length
            return Samples(body, stated, chunks.true_length(body, stated, frame), frame, encoding)
        elif not any(name):
            return None
        position = body + length + length % 2
    return None
