"""The one place where netCDF files are opened and written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from skebub.base.errors import InputError
from skebub.files.disk.atomic import replacing
from skebub.files.disk.protection import reading

if TYPE_CHECKING:
    import xarray as xr


@contextmanager
def open_netcdf(path: Path, **decoding: Any) -> Iterator[xr.Dataset]:
    """Values are read on demand, so damage can show anywhere in the block."""
    import xarray as xr

    reading(path)
    try:
        path.stat()
        with xr.open_dataset(path, engine="netcdf4", **decoding) as dataset:
            yield dataset
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read as netCDF: {cause}") from None


def write_netcdf(path: Path, dataset: xr.Dataset) -> None:
    with replacing(path) as draft:
        try:
            dataset.to_netcdf(draft, engine="netcdf4")
        except RuntimeError as error:  # how the netCDF library reports a full disk
            raise OSError(str(error)) from None
