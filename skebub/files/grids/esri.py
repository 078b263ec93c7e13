"""ESRI ASCII grids, which Ecospace reads and writes. One holds a single map and nothing about
it, so the file's name says what it is of."""

import logging
import re
from pathlib import Path

import numpy as np
import xarray as xr

from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.base.calendar import MONTH_NAMES
from skebub.base.errors import InputError, placing
from skebub.files.disk.text import read_text
from skebub.files.grids.axes import Axis
from skebub.files.grids.layers import Dimensions, Layer

_ROLES = {
    "bottom_temperature": r"sbt|\btob\b|(bot|floor|bed).*temp|temp.*(bot|floor|bed)|bottomt",
    "surface_temperature": r"sst|\btos\b|\btemp(erature)?s?\b|surf.*temp",
    "depth": r"depth|bathy",
    "height": r"elev|relief|topo|height",
    "subregion": r"region",
    "land": r"\bland|exclu",
    "sea": r"mask",
}
_HEADER_LINE = re.compile(r"\s*([a-z_]{2,20})[ \t]+(\S+)[ \t]*\n", re.IGNORECASE)
_KEYS = "ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value"


def read_esri(path: Path) -> Layer:
    text, source = read_text(path), str(path)
    header: dict[str, str] = {}
    at = 0
    while (line := _HEADER_LINE.match(text, at)) and line[1].lower() in _KEYS.split():
        header[line[1].lower()], at = line[2], line.end()
    if not header:
        raise InputError(f"{path}: is neither netCDF nor an ASCII grid, which begins with ncols")

    def number(*keys: str) -> float:
        key = next((key for key in keys if key in header), keys[0])
        try:
            return float(header[key].replace(",", "."))
        except (KeyError, ValueError):
            raise InputError(f"{path}: its header needs a number for {key}") from None

    rows, columns = number("nrows"), number("ncols")
    if not (rows >= 1 and columns >= 1 and rows * columns <= limits.MAP_CELLS):
        raise InputError(f"{path}: must have between 1 and {limits.MAP_CELLS:,} cells")
    values = _values(text, at, (int(rows), int(columns)), source)
    missing = number("nodata_value") if "nodata_value" in header else -9999
    values[np.isclose(values, missing, rtol=1e-6, atol=0) | (values == -9999)] = np.nan

    def axis(name: str, letter: str, count: int) -> Axis:
        if not 0 < (size := number("cellsize", f"d{letter}")) < np.inf:
            raise InputError(f"{path}: cellsize: must be above 0")
        first = number(f"{letter}llcorner", f"{letter}llcenter")
        centres = first + size * (np.arange(count) + 0.5 * (f"{letter}llcorner" in header))
        with placing(source):
            return Axis.of(name, centres, centres[:, None] + [-size / 2, size / 2])

    cells = axis("latitude", "y", int(rows)), axis("longitude", "x", int(columns))
    words = re.sub(r"(?<=[a-z])(?=[A-Z\d])|_", " ", path.stem).lower()
    role = next((role for role, sign in _ROLES.items() if re.search(sign, words)), "unnamed")
    if role in ("subregion", "land"):  # Ecospace leaves blank what is in no region, or not excluded
        values = np.nan_to_num(values)
    if role in ("depth", "unnamed") and (below := int((values < 0).sum())) and (values > 0).any():
        logging.getLogger("skebub").warning(
            "%s: %d cells with a negative depth are land. If the numbers are heights, put "
            "'elevation' in the file's name.",
            *(path, below),
        )
    month = _month(words) if role.endswith("temperature") else None
    variable = xr.DataArray(values[::-1], dims=("y", "x"), name=role.replace("unnamed", "depth"))
    months = None if month is None else np.array([month - 1])
    return Layer(role, source, variable, Dimensions(None, None, "y", "x"), cells, months, [(0, 0)])


def _values(text: str, start: int, shape: tuple[int, int], source: str) -> Vector:
    """Rows may be wrapped over lines. Commas are decimal marks, as spaces part the numbers."""
    values, count = np.empty(shape[0] * shape[1]), 0
    for piece in re.compile(r"\S.{0,9999}\S*").finditer(text, start):
        try:
            found = np.array(piece[0].replace(",", ".").split(), float)
        except ValueError as error:
            line = text.count("\n", 0, piece.start()) + 1
            word = str(error).partition(": ")[2][:40]
            raise InputError(f"{source}: line {line}: must hold numbers, not {word}") from None
        if (count := count + len(found)) > len(values):
            break
        values[count - len(found) : count] = found
    if count != len(values):
        raise InputError(
            f"{source}: has {'more' if count > len(values) else f'only {count:,}'} values, but its "
            f"header promises {shape[0]:,} rows of {shape[1]:,}"
        )
    return values.reshape(shape)


def _month(words: str) -> int | None:
    """From a name that ends as sst_2001-07-15, sst_200107, sst_jul or sst_7 does."""
    dated = re.search(r"\b\d{4}[- ]?(\d\d)(?:[- ]?\d\d)?$|\b0*(\d\d?)$", words)
    if dated and 1 <= (number := int(dated[1] or dated[2])) <= 12:
        return number
    for month in range(1, 13):
        names = MONTH_NAMES[month - 1][:3].lower(), MONTH_NAMES[month - 1].lower()
        if set(names) & set(re.split(r"\W", words)):
            return month
    return None
