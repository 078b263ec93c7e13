"""The one place where netCDF files are opened and written.

On Windows the netCDF library cannot find a folder whose name is not ASCII, so it is never given
one: such a file is read through memory, and written from inside its folder.
"""

from __future__ import annotations

import contextlib
import mmap
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.disk.atomic import replacing
from skebub.files.disk.protection import reading

if TYPE_CHECKING:
    import netCDF4
    import xarray as xr

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_DAMAGE = (OSError, ValueError, RuntimeError, TypeError, LookupError, AttributeError, OverflowError)
"""The libraries check little, so a damaged file may raise any of these."""


def is_netcdf(path: Path) -> bool:
    return path.suffix.lower() == ".nc" or _signature(path).startswith((b"CDF", b"\x89HDF"))


@contextlib.contextmanager
def open_netcdf(path: Path, **decoding: Any) -> Iterator[xr.Dataset]:
    """Values are read on demand, so damage can show anywhere in the block."""
    import xarray as xr

    reading(path)
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.ExitStack() as stack:
            store = _store(path, stack)
            if any(
                each.dims == (name,) and each.size > limits.MAP_CELLS  # these are read at once
                for name, each in store.get_variables().items()
            ):
                raise InputError(f"{path}: has an axis of over {limits.MAP_CELLS:,} values")
            dataset = xr.open_dataset(store, decode_timedelta=False, **decoding)
            dataset.encoding["source"] = str(path)
            yield dataset
    except InputError:
        raise
    except (*_DAMAGE, MemoryError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"{path}: cannot be read as netCDF: {cause}") from None


def write_netcdf(path: Path, dataset: xr.Dataset, *, growing: str | None = None) -> None:
    """`growing` names a dimension that more can be added along."""
    if "Conventions" in dataset.attrs:
        dataset = _as_cf(dataset)
    with replacing(path) as draft:
        try:
            with open_to_write(draft, "w") as file:
                unlimited = [growing] if growing else []
                dataset.dump_to_store(_as_store(file), unlimited_dims=unlimited)
        except RuntimeError as error:  # how the netCDF library reports a full disk
            raise OSError(str(error)) from None


def open_to_write(path: Path, mode: Literal["w", "a"]) -> netCDF4.Dataset:
    import netCDF4

    if str(path := path.absolute()).isascii():
        return netCDF4.Dataset(path, mode)
    with contextlib.chdir(path.parent):
        return netCDF4.Dataset(path.name, mode)


def _as_cf(dataset: xr.Dataset) -> xr.Dataset:
    """With what CF asks of a file, and a dataset in memory has no use for."""
    dataset = dataset.copy()
    given = {k: v for k, v in dataset.attrs.items() if k not in ("title", "source") or v}
    dataset.attrs = {"title": "A model on a grid", "history": "Written by skebub"} | given
    bounds = {each.attrs.get("bounds") for each in dataset.variables.values()}
    for name, variable in dataset.variables.items():
        if name in dataset.dims or name in bounds:
            variable.encoding["_FillValue"] = None
        if name in dataset.dims and variable.dtype.kind in "OU":
            variable.encoding["dtype"] = "S1"  # a coordinate of one dimension must hold numbers
        if name not in bounds and not variable.attrs.keys() & {"long_name", "standard_name"}:
            variable.attrs["long_name"] = str(name).replace("_", " ").capitalize()
    return dataset


def _signature(path: Path) -> bytes:
    with contextlib.suppress(OSError, ValueError), path.open("rb") as file:
        return file.read(4)
    return b""


def _store(path: Path, stack: contextlib.ExitStack) -> Any:
    import netCDF4
    import xarray as xr

    file = stack.enter_context(path.open("rb"))
    if _signature(path) in _CLASSIC:
        # The netCDF library trusts such a file's header, and reads zeros where it is cut short.
        return stack.enter_context(xr.backends.ScipyDataStore(str(path), mmap=True))
    if str(path.absolute()).isascii():
        opened = netCDF4.Dataset(path.absolute())
    else:
        opened = netCDF4.Dataset(
            "memory", memory=mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        )
    return stack.enter_context(_as_store(opened))


def _as_store(file: netCDF4.Dataset) -> Any:
    import xarray as xr

    return xr.backends.NetCDF4DataStore(file)  # type: ignore[no-untyped-call]
