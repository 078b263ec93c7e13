"""The calendar month of each step along a CF time axis."""

import warnings
from datetime import timedelta
from typing import Any

import cftime
import numpy as np
import xarray as xr

from skebub.base.arrays import Indices
from skebub.base.calendar import MONTHS
from skebub.base.errors import InputError

_HALF_A_MONTH = timedelta(days=14)


def is_dated(axis: xr.DataArray) -> bool:
    decoded = axis.dtype.kind == "M" or isinstance(axis.to_numpy().flat[0], cftime.datetime)
    return decoded or " since " in str(axis.attrs.get("units", "")).lower()


def months_along(axis: xr.DataArray, bounds: xr.DataArray | None) -> Indices | None:
    """Counted from 0. Twelve steps with neither dates nor month numbers start in January."""
    if is_dated(axis):
        try:
            dates = _dates(axis if bounds is None else bounds, axis.attrs)
            if bounds is not None:
                # Models often stamp a mean with its end, and a climatology's bounds span years.
                dates = [
                    min(pair) + min(abs(pair[1] - pair[0]) / 2, _HALF_A_MONTH) for pair in dates
                ]
            return np.array([date.month - 1 for date in dates])
        except (ValueError, OverflowError, TypeError, AttributeError) as error:
            raise InputError(f"{axis.name}: its dates cannot be read: {error}") from None
    if axis.size != MONTHS:
        return None
    numbered = axis.dtype.kind in "iuf" and set(axis.to_numpy()) == set(range(1, MONTHS + 1))
    return axis.to_numpy().astype(np.intp) - 1 if numbered else np.arange(MONTHS)


def _dates(times: xr.DataArray, about: dict[Any, Any]) -> Any:
    values = times.to_numpy()
    if values.dtype.kind in "MO":
        return (values.astype("M8[s]") if values.dtype.kind == "M" else values).tolist()
    unit, _, origin = str(about["units"]).lower().partition(" since ")
    calendar = str(about.get("calendar", "standard")).lower()
    if months := {"month": 1, "year": MONTHS}.get(unit.strip().removesuffix("s")):
        # Writers mean calendar months. These are all of one length only in a 360-day year.
        values, unit, calendar = values * float(months) + 1e-3, "months", "360_day"
    with warnings.catch_warnings(action="ignore"):  # climatologies use the year 0, which CF lacks
        units, from_zero = f"{unit} since {origin.upper()}", origin.strip().startswith("0000")
        return cftime.num2date(values, units, calendar, has_year_zero=from_zero or None).tolist()
