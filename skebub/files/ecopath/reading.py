"""The one way in: any of an Ecopath model's files, as a `FoodWeb` that has been checked."""

from collections.abc import Iterable
from pathlib import Path

from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.files.ecopath.detect import EcopathFiles, holds_groups, read_tables
from skebub.files.ecopath.native.formats import is_native, native_files, read_native
from skebub.files.ecopath.tidying import with_units_restored
from skebub.files.tables.cells import Sheet
from skebub.files.tables.sheets import csv_files, read_sheets
from skebub.timestepper.food_web.checks import check_web
from skebub.timestepper.food_web.web import FoodWeb

NOTHING_TO_CHOOSE = "only an EwE database or an R file has anything to choose from"


def read_web(paths: Iterable[Path], choice: str | None = None) -> FoodWeb:
    return read_ecopath(paths, choice).web


def read_ecopath(paths: Iterable[Path], choice: str | None = None) -> EcopathFiles:
    """The web, with what each file was taken for. `choice` is a native file's to interpret."""
    paths = list(dict.fromkeys(paths))
    natives, sheets = _gather(paths)
    if len(natives) > 1:
        raise InputError(f"{listing(map(str, natives))}: each holds a whole model; give one")
    if natives:
        found = _with_tables(read_native(natives[0], choice), sheets, natives[0])
    elif choice is not None:
        raise InputError(NOTHING_TO_CHOOSE)
    else:
        found = read_tables(sheets)
    check_web(found.web, listing(map(str, natives or paths), most=3))
    return found


def _gather(paths: list[Path]) -> tuple[list[Path], list[Sheet]]:
    """A folder stands for its CSV files. If they hold no web, it stands for its others too."""
    folders = [path for path in paths if path.is_dir()]
    natives = [path for path in paths if is_native(path)]
    named = [path for path in paths if path not in folders + natives]
    sheets = _sheets([*named, *(file for each in folders for file in csv_files(each))], named)
    if folders and not natives and not holds_groups(sheets):
        natives = [file for folder in folders for file in native_files(folder)]
        books = [file for folder in folders for file in sorted(folder.glob("[!.~]*.xlsx"))]
        sheets += [] if natives else _sheets(books, named)
    return natives, sheets


def _sheets(files: list[Path], named: list[Path]) -> list[Sheet]:
    """An empty file is a mistake only if the user has named it."""
    mistakes = Mistakes()
    sheets: list[Sheet] = []
    for file in dict.fromkeys(files):
        with mistakes.gathering():
            found = list(map(with_units_restored, read_sheets(file)))
            filled = [sheet for sheet in found if sheet.rows]
            if not filled and file in named:
                raise InputError(f"{file}: is empty")
            sheets += filled or found[:1]
    mistakes.raise_any()
    return sheets


def _with_tables(native: EcopathFiles, sheets: list[Sheet], path: Path) -> EcopathFiles:
    if holds_groups(sheets):
        raise InputError(f"{path}: holds a whole model, and so do the tables beside it; give one")
    native.web.level_rule = native.web.tool
    added = read_tables(sheets, native.web)
    return EcopathFiles(native.web, native.kinds | added.kinds, native.estimates | added.estimates)
