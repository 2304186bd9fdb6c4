"""The one place where bytes become text, and where a file that can't be opened becomes our error."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..limits import MAX_FILE_BYTES
from .foreign import format_name

FilePath = str | os.PathLike[str]

LONGEST_LINE = MAX_FILE_BYTES
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

HEAD_BYTES = 4096
"""How much of a file settles its encoding, and whether it is text at all."""
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f\x7f-\x9f]")


def _legacy(error: UnicodeError) -> tuple[str, int]:
    # Code pages agree on digits and punctuation, so taking the wrong one can only garble words.
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("allpass.legacy", _legacy)


@contextmanager
def open_binary(path: FilePath, *, limit: int | None = MAX_FILE_BYTES) -> Iterator[BinaryIO]:
    """Open a regular file that is neither empty nor above `limit` bytes."""
    path = Path(path)
    try:
        if path.exists() and not path.is_file():
            what = "a folder" if path.is_dir() else "a pipe or a device"
            raise InputError(f"{path} is {what}; give the name of a file")
        size = path.stat().st_size
        if size == 0:
            raise InputError(f"{path} is empty; save it again")
        if limit is not None and size > limit:
            raise InputError(f"{path} has {size:,} bytes; the limit is {limit / 1e6:g} MB")
        file = path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check its name and folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} can't be read: {getattr(error, 'strerror', None) or error}") from None
    with file:
        yield file


def _encoding(head: bytes) -> str:
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def binary_format(head: bytes) -> str | None:
    """What a file that begins with `head` is, such as "an AIFF file" or "binary data". None for text."""
    if name := format_name(head):
        return name
    encoding = _encoding(head)
    text = head.decode(encoding, "replace")
    # A stray control character, or a title in a legacy code page, does not make a file binary.
    has_controls = len(_NOT_TEXT.findall(text)) > 1 + len(text) / 100
    has_plain_line = any(line.isascii() and re.search(r"\d|=", line) for line in re.split("[\r\n]", text))
    undecodable = text.count("\ufffd") > len(text) / 4 and not has_plain_line
    return "binary data" if has_controls or undecodable else None


def read_lines(path: FilePath, *, limit: int | None = MAX_FILE_BYTES) -> Iterator[str]:
    """The lines of a text file in any usual encoding and with any line ends, without those ends."""
    with open_binary(path, limit=limit) as file:
        head = file.read(HEAD_BYTES)
        if name := binary_format(head):
            raise InputError(f"{path} is not a text file but {name}; save or export it as text")
        encoding = _encoding(head)
        file.seek(0)
        errors = "allpass.legacy" if encoding == "utf-8" else "strict"
        with io.TextIOWrapper(file, encoding, errors) as text:
            try:
                while line := text.readline(LONGEST_LINE + 1):
                    if len(line) > LONGEST_LINE:
                        raise InputError(f"{path} has a line above 10 MB; write one row a line")
                    if "\0" in line:
                        raise InputError(f"{path} is not a text file, or is damaged; save it again as text")
                    # Joined files have marks in the middle, and DOS ends a file with Ctrl-Z.
                    yield line.lstrip("\ufeff").rstrip("\n\x1a")
            except UnicodeError:
                raise InputError(f"{path} is cut off or damaged {encoding.upper()}; save it again") from None


def read_text(path: FilePath, *, limit: int | None = MAX_FILE_BYTES) -> str:
    """A whole text file, with newlines as line ends."""
    text = "".join(line + "\n" for line in read_lines(path, limit=limit))
    if not text.strip():
        raise InputError(f"{path} is empty; save it again")
    return text


def quoted(text: str, width: int = 60) -> str:
    """A piece of the user's text as it can stand in a message."""
    text = text.strip()
    if len(_NOT_TEXT.findall(text)) + text.count("\ufffd") > 2:
        return "unreadable data"
    return repr(text if len(text) <= width else text[: width - 3] + "...")
