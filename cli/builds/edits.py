"""Notices that `core.json` and `NAME.v` are no longer the same filter, without running a simulator."""

import logging
import re
from pathlib import Path

import numpy as np

from ...design.core.core import Core
from ...design.errors import AllpassError
from ...design.files.documents import read_document
from ...design.files.stored import CORE_KEYS, load_core, stored_file
from ...design.files.text import FilePath
from ...design.shell import shell_word
from ...sim import expected_stream, unpack_lanes
from ...sim.bench.plan import INPUT_PORTS, OUTPUT_PORTS, port_widths
from .manifest import Manifest, digest, has_digest, read_bytes, read_object
from .ownership import VERIFICATION
from .results import Subject, json_digest, objection

log = logging.getLogger(__name__)

_DESCRIPTIVE_KEYS = {"metrics", "guarantees", "clock_mhz"}
_DECISIVE_KEYS = CORE_KEYS - _DESCRIPTIVE_KEYS
"""The keys of `core.json` on which an output can depend."""
_COMMENT = re.compile(rb"//[^\n]*|/\*.*?\*/", re.S)


def fingerprints(verilog: Path, core_file: Path) -> dict[str, str]:
    """Digests of what decides the output bits in each of the two files."""
    document = read_document(core_file)
    return {
        "arithmetic": json_digest({key: document[key] for key in document if key in _DECISIVE_KEYS}),
        "logic": digest(b" ".join(_COMMENT.sub(b" ", read_bytes(verilog)).split())),
    }


def load_built_core(path: FilePath) -> Core:
    """The core of a build, with the warning of `warn_of_edits`."""
    core_file = stored_file(path, "core.json")
    core = load_core(core_file)
    warn_of_edits(core, core_file)
    return core


def warn_of_edits(core: Core, core_file: Path) -> None:
    """Warn if an edit may have made the core's bits differ from those of the Verilog beside its file."""
    folder = core_file.parent
    verilog = core_file.with_name(f"{core.name}.v")
    if core_file.name != "core.json" or not verilog.is_file():
        return
    if (edited := _edited_file(core, core_file, verilog)) and not _is_verified(core_file, verilog):
        log.warning(
            "%s has been changed since the build, so the bits that core.json gives may not be those of %s; "
            "`allpass verify %s` compares the two",
            *(edited, verilog.name, shell_word(folder)),
        )


def _is_verified(core_file: Path, verilog: Path) -> bool:
    path = core_file.with_name(VERIFICATION)
    holds = objection(path, Subject.of(verilog, core_file), verilog.name) is None
    return holds and bool((read_object(path) or {}).get("passed"))


def _edited_file(core: Core, core_file: Path, verilog: Path) -> Path | None:
    folder = core_file.parent
    manifest = Manifest.of(folder)
    if manifest.vouches_for(core_file.name, verilog.name):
        return None
    if manifest.fingerprints:
        now = fingerprints(verilog, core_file)
        files = {"arithmetic": core_file, "logic": verilog}
        return next((files[key] for key in files if now[key] != manifest.fingerprints.get(key)), None)

    # The folder is an earlier release's, or has lost its manifest, so other files must bear witness.
    verification = read_object(folder / VERIFICATION) or {}
    recorded = manifest.files.get(verilog.name, verification.get("verilog_sha256"))
    if recorded and not has_digest(verilog, recorded):
        return verilog
    if manifest.vouches_for(core_file.name):
        return None
    if (vectors := _read_vectors(folder / f"{core.name}_vectors.hex")) is None:
        return core_file if core_file.name in manifest.files else None
    return None if _gives(core, *vectors) else core_file


def _read_vectors(path: Path) -> tuple[list[int], list[int]] | None:
    """The input and the output words of the build's own test bench. None if the file is not whole."""
    text = read_bytes(path).decode("ascii", "replace")
    counts = [int(count) for count in re.findall(r"^// (\d{1,9}) (?:in|out)puts", text, re.M)]
    words = [int(word, 16) for word in re.findall(r"^1([0-9a-f]+)\s", text, re.M)]
    if len(counts) != 2 or 0 in counts or sum(counts) != len(words):
        return None
    return words[: counts[0]], words[counts[0] :]


def _gives(core: Core, inputs: list[int], outputs: list[int]) -> bool:
    """Whether the golden model answers these input words with the data in these output words."""
    core = core.in_transfers
    taken = _by_port(core, INPUT_PORTS, inputs)
    given = _by_port(core, OUTPUT_PORTS, outputs)
    # The bench puts junk in the padding of each lane.
    x = _signed(unpack_lanes(taken["s_axis_tdata"], core.data_bits, len(core.input_lanes)), core.data_bits)
    codes = _signed(np.array(taken["s_axis_tuser"]), core.tune_bits) if core.tunable else None
    last = np.array(taken["s_axis_tlast"], dtype=bool) if core.tlast else None
    try:
        stream = expected_stream(core, x, codes, last)
    except AllpassError:
        return False
    expected = unpack_lanes(given["m_axis_tdata"], core.output_bits, len(core.output_lanes))
    return np.array_equal(stream.data, expected)


def _by_port(core: Core, ports: tuple[str, ...], words: list[int]) -> dict[str, list[int]]:
    """Each port's part of the words. The first port has the lowest bits."""
    widths = port_widths(core)
    parts = {}
    shift = 0
    for port in filter(widths.__contains__, ports):
        parts[port] = [(word >> shift) % (1 << widths[port]) for word in words]
        shift += widths[port]
    return parts


def _signed(words: np.ndarray, bits: int) -> np.ndarray:
    """The low bits of each word, as a two's complement number."""
    half = 1 << (bits - 1)
    return (words + half) % (2 * half) - half
