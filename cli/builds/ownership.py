"""Whose each file in a folder is, and so whether a command may replace it.

A file is surely ours if the manifest has its digest and it looks like one of ours. But manifests get lost,
and records get damaged, and neither may stop a rebuild. A file that is then only probably ours makes way
under another name, so that nothing is lost if the guess is wrong.
"""

import math
import os
import re
from collections.abc import Iterable, Mapping
from enum import Enum, auto
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from ...design.errors import AllpassError, InputError
from ...design.evaluation.evaluation import evaluate
from ...design.files.stored import design_json, load_design
from .manifest import Manifest, read_bytes, read_object

VERIFICATION = "verification.json"
SYNTHESIS = "synthesis.json"
RESULTS = (VERIFICATION, SYNTHESIS)
REPORT = "report.html"
WAVEFORMS = ("verification/failure.vcd", "verification/netlist.vcd")
BITSTREAM_SUFFIXES = {"ice40": ".bin", "ecp5": ".bit", "gowin": ".fs"}
SWEEP_FILES = ("sweep.csv", "sweep.png")
SWEEP_POINTS = "sweep-points"

_RECORD_KEYS = {
    "design.json": {"convention", "allpasses"},
    "core.json": {"convention", "allpasses", "coefficient_bits"},
    VERIFICATION: {"simulator", "stimuli", "verilog_sha256"},
    SYNTHESIS: {"luts", "flip_flops", "verilog_sha256"},
}
"""Our JSON files, each with some keys that every release has written."""
_RECORD_OPENING = b'{"format":'
_MARK = re.compile(rb"Made by allpass|\A// Vectors for \w+_tb\.v, from the golden|: allpass report</title>")
_SWEEP_OPENINGS = (b"coefficient_bits,data_bits,tune_bits,order,degree,passed,cheapest", b"\x89PNG")
_WAVEFORM_OPENINGS = (b"$date", b"$version")
_TOOL_SCRIPTS = ("synthesise.ys", "build_top.json")
"""Every run of the FPGA tools leaves one of these beside its logs."""
_HEAD_BYTES = 2000
"""Our marks lie within this much of a file's start."""
_SAME_ERROR = 1e-5
"""Evaluations of one design agree to this share, on any machine."""
_MOST_NAMED = 8
"""The files that one refusal lists."""


class Owner(Enum):
    ALLPASS = auto()
    """It may be replaced or deleted."""
    PROBABLY_ALLPASS = auto()
    """It may be renamed, to make way."""
    USER = auto()
    """It stays as it is."""


class Ownership:
    """The owners of the files in one folder, as they are now. Names have `/` between their parts."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = Manifest.of(folder)

    def owner(self, name: str) -> Owner:
        """Who owns the file of this name. We write no links, so whatever lies behind one is the user's."""
        parts = name.split("/")
        is_inside = all(re.fullmatch(r"\w[^\\:\0]*", part) for part in parts)
        if not is_inside or self._obstacle(name) or not os.path.lexists(self.folder / name):
            return Owner.USER
        if name in _RECORD_KEYS:
            return self._record_owner(name)
        if self._is_from_a_tool(name):
            # `allpass.boards` and `allpass.sim` write these too, and they keep no manifest.
            return Owner.ALLPASS if self.manifest.vouches_for(name) else Owner.PROBABLY_ALLPASS
        if len(parts) > 1 or not self._has_our_mark(name):
            return Owner.USER
        if name in self.manifest.files:
            return Owner.ALLPASS if self.manifest.vouches_for(name) else Owner.USER
        return Owner.PROBABLY_ALLPASS if self._may_be_unlisted(name) else Owner.USER

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Raise if writing files of these names would replace something of the user's."""
        reasons = dict.fromkeys(filter(None, map(self._reason_to_refuse, names)))
        if reasons:
            listed = "; ".join(list(reasons)[:_MOST_NAMED])
            pronoun = "it" if len(reasons) == 1 else "them"
            raise InputError(f"{listed}; move or delete {pronoun}, or choose another folder")

    def occupant(self, name: str) -> str | None:
        """The file that lies where `name` would go. On macOS and Windows, it may differ in case."""
        path = self.folder / name
        if not os.path.lexists(path):
            return None
        beside = [each.name for each in path.parent.iterdir()]
        if path.name in beside:
            return name
        spelt = next((each for each in beside if each.casefold() == path.name.casefold()), path.name)
        return str(PurePosixPath(name).with_name(spelt))

    def _reason_to_refuse(self, name: str) -> str | None:
        found = self.occupant(name)
        if obstacle := self._obstacle(found or name):
            return f"{self.folder / name} can't be written, since {obstacle}"
        if found is None or self.owner(found) is not Owner.USER:
            return None
        is_edited = self.manifest.shows_an_edit(found)
        why = "has been changed since allpass wrote it" if is_edited else "no earlier build wrote"
        return f"that would overwrite {self.folder / found}, which {why}"

    def _obstacle(self, name: str) -> str | None:
        """What is wrong on the way to a file: a link, a file in a folder's place, or the reverse."""
        for step in [*reversed(PurePosixPath(name).parents[:-1]), PurePosixPath(name)]:
            path = self.folder / step
            is_last = str(step) == name
            if not os.path.lexists(path):
                return None
            if path.is_symlink():
                return f"{'it' if is_last else path} is a link"
            if is_last and not path.is_file():
                return "it is not a plain file"
            if not is_last and not path.is_dir():
                return f"{path} is not a folder"
        return None

    def _head(self, name: str) -> bytes:
        return read_bytes(self.folder / name, _HEAD_BYTES)

    def _record_owner(self, name: str) -> Owner:
        data = read_object(self.folder / name)
        is_listed = name in self.manifest.files
        if data and _RECORD_KEYS[name] <= data.keys():
            # `allpass design` starts no manifest, so its file is known by its contents alone.
            is_sure = self.manifest.vouches_for(name) or (
                name == "design.json" and not is_listed and self._is_as_designed(data)
            )
            return Owner.ALLPASS if is_sure else Owner.PROBABLY_ALLPASS
        if data:
            is_in_a_build = is_listed or (name != "core.json" and self._holds_a_build)
            is_damaged = "format" in data and is_in_a_build
        else:
            opening = b"".join(self._head(name).split())[: len(_RECORD_OPENING)]
            is_damaged = is_listed or _RECORD_OPENING.startswith(opening)
        return Owner.PROBABLY_ALLPASS if is_damaged else Owner.USER

    def _is_as_designed(self, data: Mapping[str, Any]) -> bool:
        """Whether `design.json` has no keys but ours, and still the coefficients that its error is of."""
        try:
            design = load_design(self.folder)
            is_measured = math.isclose(evaluate(design).error, design.metrics["error"], rel_tol=_SAME_ERROR)
        except (AllpassError, LookupError, TypeError):
            return False
        return is_measured and data.keys() <= {"format", *design_json(design)}

    @cached_property
    def _holds_a_build(self) -> bool:
        return self.owner("core.json") is not Owner.USER

    def _is_from_a_tool(self, name: str) -> bool:
        """Logs, waveforms and bitstreams carry no mark of ours, so they are known by where they lie."""
        if name in WAVEFORMS:
            is_expected = name in self.manifest.files or self._holds_a_build
            return is_expected and self._head(name).lstrip().startswith(_WAVEFORM_OPENINGS)
        path = self.folder / name
        if re.fullmatch(r"synthesis/[^/]+/[^/]+", name):
            has_script = any(path.with_name(script).is_file() for script in _TOOL_SCRIPTS)
            return has_script or self.manifest.vouches_for(name)
        if "/" in name or path.suffix not in BITSTREAM_SUFFIXES.values():
            return False
        if name in self.manifest.files:
            return self.manifest.vouches_for(name)
        return self._has_lost_its_list and any(self.folder.glob("synthesis/*/build_top.json"))

    def _has_our_mark(self, name: str) -> bool:
        head = self._head(name)
        return head.startswith(_SWEEP_OPENINGS) if name in SWEEP_FILES else bool(_MARK.search(head))

    def _may_be_unlisted(self, name: str) -> bool:
        """Whether we may have written a file that has our mark, though the manifest lacks it."""
        if name in SWEEP_FILES:
            # Earlier releases kept no manifest for a sweep.
            return self._has_our_mark("sweep.csv") and (self.folder / SWEEP_POINTS).is_dir()
        return self._has_lost_its_list

    @property
    def _has_lost_its_list(self) -> bool:
        return "core.json" not in self.manifest.files and self._holds_a_build
