"""Names for the binary formats that people offer in place of ours, from their first bytes."""

import re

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


def format_name(head: bytes) -> str | None:
    """What a file that begins with `head` is, as in "an AIFF file". None if it is none that we know."""
    return next((name for pattern, name in _SIGNATURES if re.match(pattern, head, re.S)), None)
