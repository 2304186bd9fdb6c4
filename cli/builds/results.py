"""Stored results, each tied to the Verilog and to the core that it is about."""

import json
import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...design.files.documents import plain, read_document
from .manifest import Manifest, digest, read_bytes, read_object

log = logging.getLogger(__name__)

SEAL = "result_sha256"
"""The digest of a result's other keys. It shows that the file has not been edited or damaged."""


def json_digest(value: Any) -> str:
    """A digest that is the same however the JSON is laid out, its keys ordered or its numbers spelt."""

    def number(text: str) -> int | float:
        return int(parsed) if (parsed := float(text)).is_integer() else parsed

    return digest(
        json.dumps(json.loads(json.dumps(plain(value)), parse_float=number), sort_keys=True).encode()
    )


@dataclass(frozen=True)
class Subject:
    """What a result is about: the digests of `NAME.v` and of `core.json`."""

    verilog_sha256: str
    core_sha256: str

    @classmethod
    def of(cls, verilog: Path, core_file: Path) -> "Subject":
        return cls(digest(read_bytes(verilog)), json_digest(read_document(core_file)))

    def stamped(self, result: Mapping[str, Any]) -> dict[str, Any]:
        """The result with the digests of its subject, and its own."""
        body = _without_seal(result) | asdict(self)
        return body | {SEAL: json_digest(body)}


def _without_seal(result: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in result.items() if key != SEAL}


def objection(path: Path, subject: Subject, verilog_name: str) -> str | None:
    """Why the result in this file says nothing about the subject, or None if it holds."""
    result = read_object(path)
    if not result or "verilog_sha256" not in result:
        return "it is damaged, or allpass did not write it"
    if result["verilog_sha256"] != subject.verilog_sha256:
        return f"{verilog_name} has changed since it was written"
    if SEAL not in result:
        # Earlier releases stamped only the Verilog, so the manifest must answer for the rest.
        if Manifest.of(path.parent).vouches_for(path.name, "core.json"):
            return None
        return "it may be older than core.json"
    if result[SEAL] != json_digest(_without_seal(result)):
        return "it has been edited"
    if result.get("core_sha256") != subject.core_sha256:
        return "core.json has changed since it was written"
    return None


def stored_result(path: Path, subject: Subject, verilog_name: str) -> dict[str, Any] | None:
    """The result in this file if there is one and it holds. One that does not is reported."""
    if not path.exists():
        return None
    if reason := objection(path, subject, verilog_name):
        log.warning("the result in %s no longer holds: %s", path, reason)
        return None
    return subject.stamped(read_object(path) or {})
