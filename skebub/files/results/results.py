"""Saved results. Each carries the model and the format version that made it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import skebub
from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.disk.atomic import replacing, write_text
from skebub.files.disk.documents import FORMAT, check_format
from skebub.files.disk.netcdf import open_netcdf
from skebub.files.disk.suffixes import sidecar
from skebub.files.models.models import model_document, model_from_document
from skebub.files.tables.sheets import inert
from skebub.timestepper.schema.model import Model

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def provenance(model: Model | None) -> dict[str, Any]:
    made = {"format": FORMAT, "skebub_version": skebub.__version__}
    if model is not None:
        made["model"] = model_document(model)
        if model.replacements:
            made["replaced_formulas"] = {name: str(given) for name, given in model.replacements}
    return made


def as_attributes(values: Mapping[str, Any]) -> dict[str, Any]:
    """netCDF attributes: numbers and text stay as they are, and the rest becomes JSON."""
    return {
        name: value if type(value) in (int, float, str) else to_json(value)
        for name, value in values.items()
    }


def model_of(dataset: xr.Dataset, source: str = "the run") -> Model:
    """The model that made a result, without any formulas that were replaced in it."""
    return model_from_document(attribute(dataset, "model", source), source)


def attribute(dataset: xr.Dataset, name: str, source: str = "the run") -> Any:
    """An attribute that `as_attributes` turned into JSON."""
    try:
        return json.loads(dataset.attrs[name])
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{source}: its attribute {name!r} is missing or damaged") from None


def to_json(value: Any, *, indent: int | None = None) -> str:
    try:
        return json.dumps(value, indent=indent, allow_nan=False)
    except (TypeError, ValueError):  # walking through it is slow, and seldom needed
        return json.dumps(_plain(value), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    """JSON has no infinity: a number that does not exist is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, to_json(content, indent=1) + "\n")


def flattened(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its index as columns, if the index has a name and so means something."""
    return table.reset_index(allow_duplicates=True) if any(table.index.names) else table


def write_csv(path: Path, table: pd.DataFrame, made: Mapping[str, Any]) -> None:
    """A plain table, with what made it in NAME.meta.json beside it."""
    flat = flattened(table).rename(columns=inert).assign(format=FORMAT)
    for name in flat.select_dtypes(exclude=["number", "bool"]):
        flat[name] = flat[name].map(inert)
    with replacing(path) as draft:
        flat.to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")
        write_json(sidecar(path), made)


def read_netcdf(path: Path) -> xr.Dataset:
    with open_netcdf(path) as dataset:
        if "skebub_version" not in dataset.attrs:
            raise InputError(f"{path}: is not a result saved by skebub")
        check_format(_plain(dataset.attrs.get("format")), str(path))
        if dataset.nbytes > limits.RESULT_BYTES:
            raise InputError(f"{path}: is too large to load; open it with xarray instead")
        return dataset.load()
