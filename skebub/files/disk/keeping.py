"""Keep a copy of a file or folder that a command is about to replace with something else."""

import filecmp
import itertools
import logging
import os
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path

from skebub.files.disk.atomic import replacing, replacing_folder
from skebub.files.disk.protection import is_protecting, writing

_TIME_OF_SAVING = "docProps/core.xml"


def old_names(path: Path) -> Iterator[Path]:
    """For `model.toml`: `model.old.toml`, `model.old-2.toml` and so on."""
    for number in itertools.count(1):
        yield path.with_name(f"{path.stem}.old{f'-{number}' * (number > 1)}{path.suffix}")


def keep_old(path: Path, draft: Path) -> None:
    """Copy it to one of its `old_names`, unless the draft that will replace it is the same.
    A script's own calls replace what they are told to."""
    if not is_protecting():
        return
    old = [path]
    if draft.is_dir():
        path = path if path.name not in ("", "..") else path.resolve()
        old = [path / each.name for each in draft.iterdir()]
    for each in old:
        writing(each)
    old = [each for each in old if each.is_file() and each.stat().st_size]

    def is_held_by(other: Path) -> bool:
        return all(_same(each, other / each.relative_to(path)) for each in old)

    if is_held_by(draft):
        return
    for copy in old_names(path):
        if not os.path.lexists(copy):
            with (replacing_folder if draft.is_dir() else replacing)(copy) as duplicate:
                for each in old:
                    shutil.copy2(each, duplicate / each.relative_to(path))
        if is_held_by(copy):
            break
    logging.getLogger("skebub").warning("%s held something else, which is kept as %s", path, copy)


def _same(one: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(one, other, shallow=False) or _parts(one) == _parts(other)
    except (OSError, zipfile.BadZipFile):
        return False


def _parts(workbook: Path) -> dict[str, tuple[int, int]]:
    with zipfile.ZipFile(workbook) as archive:
        parts = archive.infolist()
    return {p.filename: (p.file_size, p.CRC) for p in parts if p.filename != _TIME_OF_SAVING}
