"""The one way in: any of an Ecopath model's files, as a `FoodWeb` that has been checked."""

from collections.abc import Iterable
from pathlib import Path

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.ecopath.detect import EcopathFiles, read_tables
from skebub.files.ecopath.native.formats import is_native, read_native
from skebub.files.tables.cells import Sheet
from skebub.files.tables.sheets import csv_files, read_sheets
from skebub.timestepper.food_web.web import FoodWeb


def read_web(paths: Iterable[Path], choice: str | None = None) -> FoodWeb:
    return read_ecopath(paths, choice).web


def read_ecopath(paths: Iterable[Path], choice: str | None = None) -> EcopathFiles:
    """The web, with what each file was taken for. `choice` is a native file's to interpret."""
    paths = list(paths)
    if len(paths) == 1 and is_native(paths[0]):
        return read_native(paths[0], choice)
    files = [file for path in paths for file in (csv_files(path) if path.is_dir() else [path])]
    mistakes = Mistakes()
    sheets: list[Sheet] = []
    for file in dict.fromkeys(files):
        with mistakes.gathering():
            filled = [sheet for sheet in read_sheets(file) if sheet.rows]
            if not filled:
                raise InputError(f"{file}: is empty")
            sheets += filled
    mistakes.raise_any()
    return read_tables(sheets)
