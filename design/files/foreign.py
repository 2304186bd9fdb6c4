"""Formats that people offer in place of ours, which are recognised so that a refusal can name them."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError

_SIGNATURES = (
    (rb"(RIFF|RIFX|RF64|BW64)....WAVE", "a WAV file"),
    (rb"fLaC\0|fLaC\x80", "a FLAC file"),
    (rb"riff\x2e\x91\xcf\x11", "a Wave64 file"),
    (rb"FORM....AIF[FC]", "an AIFF file"),
    (rb"caff\0\x01", "a Core Audio (CAF) file"),
    (rb"\.snd\0", "a Sun AU file"),
    (rb"OggS\0", "an Ogg (Vorbis or Opus) file"),
    (rb"ID3[\x02-\x04]\0|\xff[\xfb\xfa\xf3\xf2]", "an MP3 file"),
    (rb"\0\0\0.ftyp", "an MP4 or M4A file"),
    (rb"wvpk...\0", "a WavPack file"),
    (rb"\x1a\x45\xdf\xa3", "a Matroska or WebM file"),
    (rb"\x30\x26\xb2\x75", "a Windows Media file"),
    (rb"TDSm.\0", "a LabVIEW TDMS file"),
    (rb"BLUE(EEEI|IEEE)", "a Midas BLUE file"),
    (rb"\xac\xed\0\x05", "a Java object file, such as Room EQ Wizard's .mdat"),
    (rb"\x1f\x8b\x08", "a gzip archive"),
    (rb"\xfd7zXZ\0", "an xz archive"),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive"),
    (rb"%PDF-\d", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff", "a picture"),
)
"""The first bytes of binary formats."""

HEAD_LINES = 200
"""A format shows itself within this many lines."""

_AS_CSV = "export it as a CSV table with a header"
_FORMATS = (
    (r"^Plotname:", "a SPICE raw file", "export the trace as text: in ngspice, with print or wrdata"),
    (r"^<Qucs Dataset", "a Qucs dataset", _AS_CSV),
    (r"^CITIFILE\b", "a CITIfile", "save the measurement as Touchstone or CSV"),
    (
        r"^\W*Frequency\W+Formatted Data\W+Formatted Data\W*$",
        "an analyser's formatted trace, which does not say what its columns are",
        'save it as Touchstone, or name them, as in "frequency (Hz), phase (degrees), unused"',
    ),
    (
        r"^\s*Filter\s*\d*\s*:\s*(?:ON|OFF)\b",
        "a list of equaliser settings",
        "export the filters as biquad coefficients, and name that file as sos",
    ),
    (r"^\s*(?:DATA_RADIX\s*=|CONTENT\s+BEGIN)", "a memory initialisation (.mif) file", "write it in decimal"),
    (r"^:[0-9A-F]{10,}\s*$", "an Intel HEX file", "write it in decimal"),
    (
        r"^\s*(?:memory_initialization_)?radix\s*=",
        "a Xilinx .coe file, which holds an FIR filter",
        "name it as an equaliser's b",
    ),
    (r"^\s*biquad\d+,?\s*b0\s*=", "a list of biquads", "name it as sos"),
)
"""Text that holds numbers but is no plain table: how it shows, its name, and what to do instead."""


def format_name(head: bytes) -> str | None:
    """What a file that begins with `head` is, as in "an AIFF file". None if it is none that we know."""
    return next((name for pattern, name in _SIGNATURES if re.match(pattern, head, re.S)), None)


def refuse_foreign(path: Path, lines: Sequence[str]) -> None:
    """Raise `InputError` if these lines are of a format that a reader of tables would misread."""
    head = "\n".join(line[:200] for line in lines[:HEAD_LINES])
    for pattern, name, cure in _FORMATS:
        if re.search(pattern, head, re.I | re.M):
            raise InputError(f"{path} is {name}; {cure}")
