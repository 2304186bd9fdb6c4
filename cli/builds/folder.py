"""A build's folder. Work is done in a hidden stage, and moved in only when it is whole."""

import hashlib
import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...design.errors import InputError

MANIFEST = ".allpass-files.json"
"""The digest of each file that we put in the folder. A file that differs is the user's, and stays."""
RESULTS = ("verification.json", "synthesis.json")
FAILED = "failed-build"


def digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def check_folder(folder: Path) -> None:
    """Refuse at once what would fail only after the slow steps."""
    with stage_in(folder):
        pass


@contextmanager
def stage_in(folder: Path) -> Iterator[Path]:
    """A scratch folder on the same file system. It goes afterwards, as does a `folder` that stayed empty."""
    try:
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file; the output must be a folder")
        folder.mkdir(parents=True, exist_ok=True)
        stage = folder / Path(tempfile.mkdtemp(prefix=".allpass-", dir=folder)).name
    except OSError as error:
        raise InputError(f"{folder} can't be written: {error.strerror}; choose another folder") from None
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for each in made:
            with suppress(OSError):
                each.rmdir()


def relocated(text: str, stage: Path, folder: Path) -> str:
    """A message with the names that the stage's files have once they are moved."""
    for name in sorted({str(stage.resolve()), str(stage.absolute()), str(stage)}, key=len, reverse=True):
        text = text.replace(name, str(folder))
    return text


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    """Raise if a first build would replace files that happen to have its names."""
    if (folder / MANIFEST).exists() or (folder / "core.json").exists():
        return
    for name in names:
        if (folder / name).exists():
            raise InputError(
                f"the build would overwrite {folder / name}, which no earlier build wrote; "
                "move it, or choose another folder or name"
            )


def publish(stage: Path, folder: Path, stale: Callable[[str], bool]) -> None:
    """Move the stage's files into `folder`, all or none, and remove those of ours that are `stale`."""
    known = _manifest(folder)
    new = {
        path.relative_to(stage).as_posix(): digest(path)
        for path in sorted(stage.rglob("*"))
        if path.is_file()
    }
    gone = [name for name in RESULTS if stale(name)]
    gone += [name for name in known if stale(name) and digest(folder / name) == known[name]]
    kept = {name: value for name, value in known.items() if not stale(name)}
    (stage / MANIFEST).write_text(json.dumps({"format": 1, "files": kept | new}, indent=2), encoding="utf-8")
    # core.json leaves first and comes last, so that even a power cut leaves no mixture that loads.
    arriving = sorted([*new, MANIFEST], key=lambda name: name == "core.json")
    leaving = [name for name in dict.fromkeys([*arriving[::-1], *gone]) if (folder / name).is_file()]
    attic = Path(tempfile.mkdtemp(dir=stage))
    moves = [(folder / name, attic / str(index)) for index, name in enumerate(leaving)]
    moves += [(stage / name, folder / name) for name in arriving]
    with _uninterrupted():
        for count, (source, target) in enumerate(moves):
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
            except OSError as error:
                for back, moved in reversed(moves[:count]):
                    moved.replace(back)
                raise InputError(f"{target} can't be written: {error.strerror}") from None
        for name in gone:
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):
                    (folder / parent).rmdir()


def discard(folder: Path) -> None:
    """Remove what we wrote in a folder, and the folder if nothing else is in it."""
    if (folder / MANIFEST).exists():
        with stage_in(folder) as stage:
            publish(stage, folder, lambda name: True)
        (folder / MANIFEST).unlink()
        with suppress(OSError):
            folder.rmdir()


def _manifest(folder: Path) -> dict[str, str]:
    try:
        files = json.loads((folder / MANIFEST).read_bytes())["files"]
        inside = folder.resolve()
        return {
            name: str(value) for name, value in files.items() if inside in (folder / name).resolve().parents
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a polite kill back until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for number in held[:1]:
            signal.raise_signal(number)
