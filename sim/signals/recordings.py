"""SigMF recordings: a .sigmf-meta file beside a .sigmf-data file, or both in a .sigmf archive.

The `sigmf` library handles the metadata. The samples are read here, since it passes them through 32-bit
floats, which do not hold every 32-bit integer.
"""

import json
import logging
import math
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...design.errors import InputError
from ...design.files.text import open_binary, read_text
from ...design.files.writing import replacing
from .raw import interleaved
from .source import Signal

log = logging.getLogger(__name__)

META, DATA, ARCHIVE = SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data", ".sigmf")

_POSITIONS = ("core:sample_start", "core:sample_count")
_OF_THE_SOURCE_FILE = ("core:header_bytes", "core:global_index")


def is_recording(path: Path) -> bool:
    return path.suffix.lower() in SIGMF_SUFFIXES


def files_of(path: Path) -> list[Path]:
    """The files that a signal's name stands for: either half of a recording means both."""
    if path.suffix.lower() not in (META, DATA):
        return [path]
    return [path if path.suffix.lower() == each else path.with_suffix(each) for each in (META, DATA)]


@contextmanager
def open_recording(path: Path) -> Iterator[Signal]:
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            data, layout, extras = _describe(path)
    except InputError:
        raise
    except Exception as error:  # The library passes on those of JSON, tar, its schema and NumPy.
        reason = str(getattr(error, "message", error)).partition("\n")[0][:200]
        raise InputError(f"{path} is no valid SigMF recording ({reason}); correct or save it again") from None
    for warning in caught or ():
        if warning.category is UserWarning:
            log.warning("%s: %s", path, warning.message)
    with open_binary(data, limit=None) as file:
        yield replace(interleaved(path, file, **layout), **extras)


def _describe(path: Path) -> tuple[Path, dict[str, Any], dict[str, Any]]:
    """The file with the samples, the arguments of `interleaved`, and what else the `Signal` holds."""
    from sigmf import sigmffile  # Slow to import, and seldom needed.

    if path.suffix.lower() == ARCHIVE:
        with open_binary(path, limit=None):
            recording = sigmffile.fromarchive(path)
    else:
        meta, data = files_of(path)
        metadata = json.loads(read_text(meta))
        for key in ("captures", "annotations"):
            metadata.setdefault(key, [])
        data = sigmffile.get_dataset_filename_from_metadata(meta, metadata) or data
        recording = sigmffile.SigMFFile(metadata)
        recording.validate()
        with open_binary(data, limit=None):
            unsigned = "core:sha512" not in metadata["global"]
            recording = sigmffile.SigMFFile(metadata, data, skip_checksum=unsigned)
    captures = recording.get_captures()
    if any(capture.get("core:header_bytes") for capture in captures[1:]):
        raise InputError(f"{path} has headers between its captures; save the samples alone")
    kind = sigmffile.dtype_info(recording.get_global_field("core:datatype"))
    channels = recording.get_global_field("core:num_channels", 1)
    layout = {
        "dtype": kind["component_dtype"],
        "offset": recording.data_offset,
        "size": recording.sample_count * channels * kind["sample_size"],
        "channels": channels,
        "is_complex": kind["is_complex"],
    }
    extras = {
        "sample_rate": recording.get_global_field("core:sample_rate"),
        "metadata": {
            "first": recording.get_global_field("core:offset", 0),
            "captures": captures,
            "annotations": recording.get_annotations(),
        },
    }
    return Path(recording.data_file or path), layout, extras


def moved(metadata: Mapping[str, Any], growth: float) -> dict[str, Any]:
    """The core fields of captures and annotations, at `growth` times the sample rate."""

    def entry(fields: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: math.floor(value * growth) if key in _POSITIONS else value
            for key, value in fields.items()
            if key.startswith("core:") and key not in _OF_THE_SOURCE_FILE
        }

    sections = {key: [entry(each) for each in metadata.get(key, ())] for key in ("captures", "annotations")}
    return {"first": math.floor(metadata.get("first", 0) * growth), **sections}


@contextmanager
def new_recording(
    path: Path, dtype: np.dtype[Any], is_complex: bool, fields: Mapping[str, Any], metadata: Mapping[str, Any]
) -> Iterator[IO[bytes]]:
    """Yield the file for the samples. The recording, with these global `fields`, appears at the end."""
    from sigmf import SigMFFile

    datatype = f"{'c' if is_complex else 'r'}{dtype.kind}{8 * dtype.itemsize}_le"
    with ExitStack() as stack:
        scratch = [stack.enter_context(replacing(each)) for each in files_of(path)]
        data, is_archive = scratch[-1], path.suffix.lower() == ARCHIVE
        if is_archive:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix=".allpass-", dir=data.parent))
            data = Path(folder) / f"{path.stem}{DATA}"
        with data.open("wb") as file:
            yield file
        document = {
            "global": {"core:datatype": datatype, "core:offset": metadata["first"], **fields},
            "captures": metadata["captures"] or [{"core:sample_start": metadata["first"]}],
            "annotations": metadata["annotations"],
        }
        with warnings.catch_warnings(action="ignore"):
            recording = SigMFFile(document, data)
        if is_archive:
            with scratch[0].open("wb") as archive:
                recording.archive(name=path.name, fileobj=archive)
        else:
            scratch[0].write_text(recording.dumps() + "\n", encoding="utf-8", newline="\n")
