"""One variable of a map file, with its values as CF means them: valid, and in m or °C."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from skebub.base import limits
from skebub.base.arrays import Indices, Vector
from skebub.base.errors import InputError, listing
from skebub.files.grids.axes import Cells, Resampling

METRES = {
    **dict.fromkeys(["", "m", "meter", "meters", "metre", "metres"], 1.0),
    **dict.fromkeys(["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    **dict.fromkeys(["cm", "centimeter", "centimeters", "centimetre", "centimetres"], 0.01),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
    **dict.fromkeys(["fathom", "fathoms"], 1.8288),
}
_FREEZING_AND_DEGREE = {
    **dict.fromkeys(["", "c", "celsius", "celcius", "centigrade"], (0.0, 1.0)),
    **dict.fromkeys(["k", "kelvin", "kelvins"], (273.15, 1.0)),
    **dict.fromkeys(["f", "fahrenheit"], (32.0, 1.8)),
}
_UNWRITTEN = 1e30
"""Past this lie the values that netCDF leaves where nothing was written."""
_WET, _DRY = (
    {"sea", "ocean", "water", "wet", "marine"},
    {"land", "lake", "river", "not", "no", "non"},
)


def unit_of(variable: xr.DataArray) -> str:
    return str(variable.attrs.get("units", "")).strip().lower()


class Dimensions(NamedTuple):
    step: Hashable | None
    level: Hashable | None
    latitude: Hashable
    longitude: Hashable


@dataclass(frozen=True)
class Layer:
    role: str
    source: str
    variable: xr.DataArray
    """Not yet read."""
    dimensions: Dimensions
    cells: Cells
    months: Indices | None
    """Of each step. None if the one step stands for the whole year."""
    levels: list[tuple[int, float]]
    """From the top: each one's position, and its depth in m, or 0 if that is not known."""
    picks: Indices | None = None
    """On a curvilinear grid: which of a flattened map's values each of the `cells` takes."""

    def __str__(self) -> str:
        return f"{self.source}: {self.variable.name}"

    @property
    def steps(self) -> int:
        return 1 if self.months is None else len(self.months)

    def onto(self, cells: Cells, *, labels: bool = False) -> Resampling:
        resampling = Resampling(self.cells, cells, labels=labels)
        maps = self.steps * len(self.levels)
        if (size := self._read(resampling)) > limits.MAP_CELLS or maps * size > limits.MAP_VALUES:
            raise InputError(
                f"{self}: is too large, with {maps:,} × {size:,} values in the area; "
                f"the limit is {limits.MAP_CELLS:,} a map, and {limits.MAP_VALUES:,} in all"
            )
        return resampling

    def maps(self, resampling: Resampling, level: int) -> Iterator[Vector]:
        """A level at each step, within the window, with NaN for all that is not valid."""
        batch = max(1, limits.GRID_CELLS // self._read(resampling))
        window = resampling.window if self.picks is None else [slice(None)] * 2
        picks = None if self.picks is None else self.picks[*resampling.window]
        lowest, highest = _valid_range(self.variable)
        for first in range(0, self.steps, batch):
            steps = slice(first, min(first + batch, self.steps))
            chosen = dict(zip(self.dimensions, [steps, level, *window], strict=True))
            try:
                part = self.variable.variable.isel(chosen, missing_dims="ignore").load()
                ordered = part.transpose(..., *self.dimensions[2:]).to_numpy()
                values = ordered.reshape(-1, *ordered.shape[-2:]).astype(float)
            except (OSError, ValueError, RuntimeError, TypeError) as error:
                raise InputError(f"{self}: cannot be read: {error}") from None
            for found in np.where((lowest <= values) & (values <= highest), values, np.nan):
                yield found if picks is None else np.append(found, np.nan)[picks]

    def top(self, resampling: Resampling) -> Vector:
        return next(self.maps(resampling, self.levels[0][0]))

    def depths(self, values: Vector) -> Vector:
        if (unit := unit_of(self.variable)) not in METRES:
            raise InputError(f"{self}: must be in m, km, cm, feet or fathoms, not {unit!r}")
        usual = "up" if self.role == "height" else "down"
        upwards = str(self.variable.attrs.get("positive", usual)).lower() == "up"
        return values * METRES[unit] * (-1 if upwards else 1)

    def celsius(self, values: Vector) -> Vector:
        scale = re.sub(r"deg(rees?)?|[°º_.\s]", "", unit := unit_of(self.variable))
        if scale not in _FREEZING_AND_DEGREE:
            raise InputError(f"{self}: must be in °C, K or °F, not {unit!r}")
        freezing, degree = _FREEZING_AND_DEGREE[scale]
        return (values - freezing) / degree

    def is_sea(self, values: Vector) -> Vector:
        """A mask's flags say what its values mean, and failing those its name does."""
        if "flag_meanings" in self.variable.attrs:
            words = {name: set(re.split(r"[\W_]", name.lower())) for name in self._meanings()}
            wet = [name for name, its in words.items() if its & _WET and not its & _DRY]
            dry = [name for name, its in words.items() if its & _DRY]
            if wet or dry:
                shown = self.variable.attrs
                flags = xr.DataArray(np.nan_to_num(values).astype(np.int64), attrs=shown).cf
                sea = np.isfinite(values) & (flags.isin(wet).to_numpy() if wet else True)
                return np.asarray(sea & (~flags.isin(dry).to_numpy() if dry else True), float)
        if (values > 0).all() and len(found := np.unique(values)) > 1 and found[-1] > 1:
            raise InputError(
                f"{self}: holds {listing(f'{each:g}' for each in found[:9])}, and does not say "
                "which is sea; give it flag_values and flag_meanings, or use 0 and 1"
            )
        return np.asarray(values == 0 if self.role == "land" else values > 0, float)

    def labels(self, in_sea: Vector) -> dict[float, str]:
        """The name of each number that a sea cell has."""
        used = np.unique(in_sea[np.isfinite(in_sea)]).tolist()
        if len(used) > limits.GROUPS:
            raise InputError(f"{self}: has {len(used):,} values; the limit is {limits.GROUPS:,}")
        if "flag_meanings" not in self.variable.attrs:
            return {number: f"region_{number:g}" for number in used}
        names = self._meanings()
        if odd := [name for name in names if not re.fullmatch(r"[\w+@-]{1,200}", name)]:
            raise InputError(
                f"{self}: the name {odd[0][:40]!r} can have only letters, digits, _ and -"
            )
        numbers = np.atleast_1d(self.variable.attrs.get("flag_values", ())).tolist()
        return {each: name for each, name in zip(numbers, names, strict=False) if each in used}

    def _read(self, resampling: Resampling) -> int:
        """How many values a map takes."""
        whole = math.prod(self.variable.sizes[each] for each in self.dimensions[2:])
        return resampling.size if self.picks is None else max(whole, resampling.size)

    def _meanings(self) -> list[str]:
        about = self.variable.attrs
        names = str(about["flag_meanings"]).split()
        given = [np.atleast_1d(about[key]) for key in ("flag_values", "flag_masks") if key in about]
        if len(set(zip(*given, strict=False))) != len(set(names)) or not all(
            each.dtype.kind in "iuf" and len(each) == len(names) for each in given
        ):
            raise InputError(
                f"{self}: needs a different word in flag_meanings for each flag_values"
            )
        return names


def _valid_range(variable: xr.DataArray) -> tuple[float, float]:
    """CF gives it as the values are stored, packed or not. xarray unpacks only the values."""
    about, stored = variable.attrs, variable.encoding
    both = list(np.atleast_1d(about.get("valid_range", [])))
    given = both if len(both) == 2 else [about.get("valid_min"), about.get("valid_max")]
    scale, offset = float(stored.get("scale_factor", 1)), float(stored.get("add_offset", 0))
    found = []
    for limit, side in zip(map(np.asarray, given), (-1, 1), strict=True):
        if limit.dtype.kind not in "iuf" or limit.size != 1:
            found.append(side * math.copysign(_UNWRITTEN, scale))
        elif np.dtype(stored.get("dtype", float)).kind == "f":
            found.append((limit.item() + side * 1e-6 * abs(limit.item())) * scale + offset)
        elif limit.dtype.kind == "f":  # against CF, but common: the range of the unpacked values
            found.append(limit.item() + side * abs(scale) / 2)
        else:
            found.append((limit.item() + side / 2) * scale + offset)
    return min(found), max(found)
