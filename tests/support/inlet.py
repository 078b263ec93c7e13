"""The Inlet: one made-up web, in folders that are laid out as real exports are."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from tests.support.spreadsheets import rows_of

CASES = Path(__file__).parents[1] / "files" / "ecopath" / "cases"
# From Rpath 1.0.0, for the living groups in their order.
EE = [0, 0.6625, 0.60375, 0.64, 0.2845, 0.504444]
LEVELS = [4.188686, 3.460795, 3.052632, 2.052632, 2.052632, 1]
DETRITUS_EE = 0.168303
INFLOW = 1723.08


def inlet(case="base-rpath"):
    return read_web([CASES / case])


def copy_of(case, folder, *edits):
    """Each edit is part of a file's name, the text to replace in it, and the new text."""
    shutil.copytree(CASES / case, folder, dirs_exist_ok=True)
    for part, old, new in edits:
        (path,) = folder.glob(f"*{part}*")
        text = path.read_text(encoding="utf-8-sig")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")
    return folder


def as_workbook(folder, path, change=lambda book: None):
    book = openpyxl.Workbook()
    for file in sorted(folder.glob("*.csv")):
        sheet = book.create_sheet(file.stem.partition("-")[2] or file.stem)
        for row in rows_of(file.read_text(encoding="utf-8")):
            sheet.append([_typed(cell) for cell in row])
    change(book)
    book.save(path)
    return path


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def notes_of(found):
    return [each for each in found.warnings() if each not in found.model.caveats]


def assert_is_the_inlet(found):
    living = found.to_frame().query("kind != 'detritus'")
    assert living["ee"].to_list() == pytest.approx(EE, abs=1e-6)
    assert living["trophic_level"].to_list() == pytest.approx(LEVELS, abs=1e-6)


def assert_holds_still(model):
    start = [group.biomass for group in model.groups.values()]
    assert skebub.simulate(model, 50)["biomass"][-1].values == pytest.approx(start, rel=1e-10)
