"""A build's folder. Work is done in a hidden stage, and moved in only when it is whole."""

import itertools
import logging
import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from ...design.errors import InputError
from ..interruptions import uninterrupted
from .lock import STAGE_PREFIX, locked, unwritable
from .manifest import MANIFEST, Manifest, digest, read_bytes
from .ownership import RESULTS, SWEEP_FILES, Owner, Ownership

log = logging.getLogger(__name__)

FAILED = "failed-build"

Move = tuple[Path, Path]
"""A file's present name and its next."""


@contextmanager
def stage_in(folder: Path) -> Iterator[Path]:
    """A scratch folder on the same file system, which goes afterwards. The caller has `folder` locked."""
    stage = folder / f"{STAGE_PREFIX}{uuid.uuid4().hex}"
    try:
        try:
            stage.mkdir()
        except OSError as error:
            raise unwritable(folder, error) from None
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def relocated(text: str, stage: Path, folder: Path) -> str:
    """A message with the names that the stage's files have once they are moved."""
    for name in sorted({str(stage.resolve()), str(stage.absolute()), str(stage)}, key=len, reverse=True):
        text = text.replace(name, str(folder))
    return text


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    """Raise if files of these names can't be put in `folder` without replacing something of the user's."""
    Ownership(folder).refuse_foreign(names)


def publish(
    stage: Path, folder: Path, stale: Callable[[str], bool], fingerprints: Mapping[str, str] | None = None
) -> None:
    """Move the stage's files into `folder`, all or none, and remove those of ours that are `stale`.

    A new build gives its `fingerprints` for the manifest. Nothing of the user's is replaced or removed.
    """
    ownership = Ownership(folder)
    new = _digests(stage)
    ownership.refuse_foreign(new)
    before = ownership.manifest
    replaced = [name for name in map(ownership.occupant, new) if name]
    outdated = [name for name in (*RESULTS, *SWEEP_FILES, *before.files) if stale(name)]
    kept = {name: value for name, value in before.files.items() if not stale(name)}
    Manifest(stage, kept | new, before.fingerprints if fingerprints is None else fingerprints).save()

    attic = stage / ".attic"
    attic.mkdir()
    leaving: list[Move] = []
    renamed: list[Move] = []
    # core.json leaves first and comes last, so that even a power cut leaves no mixture that loads.
    for name in sorted({*replaced, *outdated}, key=lambda name: (name != "core.json", name)):
        owner = ownership.owner(name)
        if owner is Owner.USER:
            continue
        if owner is Owner.ALLPASS or digest(read_bytes(folder / name)) == new.get(name):
            leaving.append((folder / name, attic / str(len(leaving))))
        else:
            renamed.append((folder / name, _spare_name(folder / name)))
            leaving.append(renamed[-1])
    arriving = sorted(new, key=lambda name: name == "core.json")
    # A folder that holds only a design needs no manifest.
    if set(kept | new) != {"design.json"} or before.files:
        if (folder / MANIFEST).is_file():
            leaving.append((folder / MANIFEST, attic / MANIFEST))
        arriving.insert(0, MANIFEST)

    with uninterrupted():
        _move_all_or_none([*leaving, *((stage / name, folder / name) for name in arriving)])
        for path, _ in leaving:
            for parent in path.relative_to(folder).parents[:-1]:
                with suppress(OSError):
                    (folder / parent).rmdir()
    if renamed:
        log.warning(
            "files in %s that may have been edited were not replaced, but renamed: %s",
            folder,
            ", ".join(spare.relative_to(folder).as_posix() for _, spare in renamed),
        )


def _digests(stage: Path) -> dict[str, str]:
    files = (path for path in sorted(stage.rglob("*")) if path.is_file())
    return {path.relative_to(stage).as_posix(): digest(path.read_bytes()) for path in files}


def _spare_name(path: Path) -> Path:
    """`NAME.bak`, or if that is taken `NAME.bak2`, and so on."""
    names = (f"{path.name}.bak{number if number > 1 else ''}" for number in itertools.count(1))
    return next(each for each in map(path.with_name, names) if not os.path.lexists(each))


def _move_all_or_none(moves: list[Move]) -> None:
    for count, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except OSError as error:
            for back, moved in reversed(moves[:count]):
                moved.replace(back)
            raise InputError(f"{target} can't be written: {error.strerror}") from None


@contextmanager
def place_for_failure(folder: Path, stage: Path) -> Iterator[Path]:
    """`failed-build`, locked; or `failed-build-2` and so on, if the stage's files can't safely go there."""
    for number in itertools.count(1):
        place = folder / (FAILED if number == 1 else f"{FAILED}-{number}")
        if _can_take(place, stage):
            with locked(place):
                yield place
            return


def _can_take(place: Path, stage: Path) -> bool:
    if not os.path.lexists(place):
        return True
    if place.is_symlink() or not place.is_dir():
        return False
    try:
        with locked(place):
            refuse_foreign(place, _digests(stage))
    except InputError:
        return False
    return True


def discard_failures(folder: Path) -> None:
    """Remove what failed attempts wrote, and each one's folder if nothing else is in it."""
    for place in folder.iterdir():
        is_a_failure = re.fullmatch(rf"{FAILED}(-\d+)?", place.name) and not place.is_symlink()
        if not (is_a_failure and Manifest.of(place).files):
            continue
        # An attempt that another command is working on stays, and the build has still succeeded.
        with suppress(InputError, OSError):
            with locked(place), stage_in(place) as stage:
                publish(stage, place, lambda name: True)
                (place / MANIFEST).unlink()
            place.rmdir()
