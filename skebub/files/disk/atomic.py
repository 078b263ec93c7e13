"""Write files so that a failure or an interruption leaves the old ones whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from skebub.base.errors import InputError
from skebub.files.disk.protection import writing


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, with the same suffix. It takes the file's place when the block ends."""
    with _beside(path) as (draft, target):
        draft.touch(exist_ok=False)
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """A draft folder. Its files join the folder when the block ends: all of them, or none."""
    with _beside(path) as (draft, target):
        draft.mkdir()
        try:
            yield draft
            if target.exists():
                _move_files(draft, path)
            else:
                draft.rename(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """A free name next to where the path really leads, since a rename cannot cross disks."""
    writing(path)
    try:
        target = Path(os.path.realpath(path))
        yield target.parent / f".draft-{secrets.token_hex(4)}{path.suffix}", target
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _move_files(draft: Path, folder: Path) -> None:
    names = [each.name for each in draft.iterdir()]
    kept = {name: draft / f"{name}.old" for name in names if (folder / name).exists()}
    for name, copy in kept.items():
        writing(folder / name)
        shutil.copy2(folder / name, copy)
    try:
        for name in names:
            (draft / name).replace(folder / name)
    except BaseException:
        for name in names:
            if name in kept:
                kept[name].replace(folder / name)
            elif not (draft / name).exists():
                (folder / name).unlink()
        raise
