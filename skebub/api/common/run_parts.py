"""Parts of a run's Dataset, which its user may have cut down with `sel` or `isel`."""

import pandas as pd
import xarray as xr

from skebub.base.errors import InputError

START = "start_biomass"
_ANNUAL, _MONTHLY = ("year", "group"), ("year", "month", "group")


def by_group(run: xr.Dataset, *, monthly: bool = False) -> xr.Dataset:
    """The results by year, perhaps month, and group. A selected one is an axis of one."""
    axes = _MONTHLY if monthly else _ANNUAL
    left = set(axes) & set(run.dims)
    names = {
        name: str(name).removeprefix("monthly_")
        for name, values in run.data_vars.items()
        if set(values.dims) == left and name != START
        if str(name).startswith("monthly_") == monthly
    }
    if not names or not set(axes) <= set(run.coords):
        advice = "; make the run with monthly=True" if monthly else ""
        raise InputError(f"this holds no results by {' and '.join(axes[:-1])} and group{advice}")
    if empty := [axis for axis in axes if not run[axis].size]:
        raise InputError(f"this selection holds no {empty[0]}")
    chosen = run[list(names)].rename(names)
    return chosen.expand_dims([axis for axis in axes if axis not in left]).transpose(*axes)


def run_table(run: xr.Dataset, *, monthly: bool = False) -> pd.DataFrame:
    table = by_group(run, monthly=monthly).reset_coords(drop=True)
    return table.to_dataframe(_MONTHLY if monthly else _ANNUAL)


def start_of(run: xr.Dataset) -> pd.Series | None:
    """Each group's biomass at the start. None if it was not saved, or its year was cut away."""
    if START not in run or run[START].attrs.get("year") != run["year"].to_numpy().flat[0]:
        return None
    return pd.Series(run[START].to_numpy().ravel(), run["group"].to_numpy().ravel())


def by_fleet(run: xr.Dataset) -> dict[str, xr.DataArray]:
    """The fleets' results by year and fleet, if the run has any."""
    names = [n for n in ("fleet_catch", "fleet_landings") if n in run and run[n].size]
    missing = [axis for axis in ("year", "fleet") if axis not in run.dims]
    return {name: run[name].expand_dims(missing).transpose("year", "fleet") for name in names}
