"""The list of the files that allpass put in a folder, with a digest of each."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...design.files.documents import MAX_DOCUMENT_BYTES

MANIFEST = ".allpass-files.json"


@dataclass(frozen=True)
class Manifest:
    """What allpass last wrote in a folder. The file may have been edited, so a name in it proves nothing."""

    folder: Path
    files: Mapping[str, str]
    """The SHA-256 of each file, by its path from the folder with `/` between the parts."""
    fingerprints: Mapping[str, str]
    """Digests of the built core that outlast a change of layout. Earlier releases wrote none."""

    @classmethod
    def of(cls, folder: Path) -> "Manifest":
        """The folder's manifest, which is empty if it is missing or damaged."""
        data = read_object(folder / MANIFEST) or {}
        return cls(folder, _texts(data.get("files")), _texts(data.get("fingerprints")))

    def save(self) -> None:
        data = {"format": 1, "files": self.files, "fingerprints": self.fingerprints}
        (self.folder / MANIFEST).write_text(json.dumps(data, indent=2), encoding="utf-8")

    def vouches_for(self, *names: str) -> bool:
        """Whether each file is listed, and is as it was written."""
        return all(has_digest(self.folder / name, self.files.get(name)) for name in names)

    def shows_an_edit(self, name: str) -> bool:
        """Whether the file is listed, and is no longer as it was written."""
        return name in self.files and not self.vouches_for(name)


def _texts(value: Any) -> dict[str, str]:
    return {key: str(text) for key, text in value.items()} if isinstance(value, dict) else {}


def read_bytes(path: Path, most: int = -1) -> bytes:
    """A plain file's bytes, or its first `most`. Anything else, such as a pipe, has none."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(most)
    except OSError:
        return b""


def read_object(path: Path) -> dict[str, Any] | None:
    """The JSON object in a file, or None if it holds anything else."""
    try:
        data = json.loads(read_bytes(path, MAX_DOCUMENT_BYTES))
    except (ValueError, RecursionError):
        return None
    return data if isinstance(data, dict) else None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def has_digest(path: Path, expected: object) -> bool:
    """Whether the file has this SHA-256, or had it before Git gave it Windows line ends."""
    if expected is None:
        return False
    content = read_bytes(path)
    return expected == digest(content) or expected == digest(content.replace(b"\r\n", b"\n"))
