"""Model files: TOML, a workbook, or a folder of CSV files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from skebub.base.errors import InputError
from skebub.base.mistakes import Mistakes
from skebub.files.disk.atomic import replacing, replacing_folder
from skebub.files.disk.documents import FORMAT, read_toml, take_format
from skebub.files.disk.keeping import keep_old
from skebub.files.disk.suffixes import MODELS, require_suffix
from skebub.files.models.fields import family_class, fields_of
from skebub.files.models.model_tables import model_tables, table_name, tables_document
from skebub.files.tables.cells import Sheet
from skebub.files.tables.sheets import csv_files, read_sheets, write_csv
from skebub.files.tables.tables import keyword
from skebub.timestepper.schema.model import Model, Part

_SPREADSHEETS = (".xlsx", ".xlsm", ".xls")


def model_document(model: Model) -> dict[str, Any]:
    """A model as plain data, with all that is needed to read it back."""
    return {"format": FORMAT, "family": model.family, **model.to_dict()}


def model_from_document(document: Mapping[str, Any], source: str) -> Model:
    return _checked(dict(document), source, Mistakes())


def holds_model(path: Path) -> bool:
    """Whether it is one of skebub's own, since a folder or a workbook may be Ecopath's."""
    if not (path.is_dir() or path.suffix.lower() in _SPREADSHEETS):
        return path.suffix.lower() == ".toml"
    settings = [sheet for sheet in _sheets(path) if keyword(sheet.name) == "model"]
    return any("family" in map(keyword, row.cells) for sheet in settings for row in sheet.rows)


def read_model(path: Path) -> Model:
    if path.suffix.lower() == ".csv":
        raise InputError(
            f"{path}: one CSV file is not a model; name the model's folder, "
            "or read Ecopath's files with `skebub import`"
        )
    if path.suffix.lower() == ".nc":
        raise InputError(f"{path}: is not a model file; only `skebub run` goes on from a saved run")
    if path.is_dir() or path.suffix.lower() in _SPREADSHEETS:
        return _read_tables(path)
    document = read_toml(path)
    if isinstance(document.get("grid"), str):
        from skebub.files.models.grids import read_grid

        document["grid"] = read_grid(path.parent / document["grid"])
    return model_from_document(document, str(path))


def write_model(model: Model, path: Path) -> None:
    suffix = require_suffix(path, MODELS)
    if model.replacements:
        raise InputError(f"{path}: a model file holds numbers, and cannot keep a replaced formula")
    if suffix == ".toml":
        _write_toml(model, path)
    elif model.can("maps"):
        raise InputError(f"{path}: tables cannot hold a grid; write this model as .toml")
    else:
        _write_tables(model, path)


def _checked(data: dict[str, Any], source: str, mistakes: Mistakes) -> Model:
    take_format(data, source, mistakes)
    with mistakes.gathering():
        model = family_class(data.pop("family", None), source).from_dict(data, source)
    mistakes.raise_any()
    return model


def _sheets(path: Path) -> list[Sheet]:
    # The folder may hold a user's other tables too, such as catches and results.
    files = [f for f in csv_files(path) if table_name(f.stem)] if path.is_dir() else [path]
    return [sheet for file in files for sheet in read_sheets(file)]


def _read_tables(path: Path) -> Model:
    sheets, mistakes = _sheets(path), Mistakes()
    with mistakes.gathering():
        model = _checked(tables_document(sheets, str(path), mistakes), str(path), mistakes)
    mistakes.raise_any()
    return model


def _write_toml(model: Model, path: Path) -> None:
    from skebub.files.models.model_toml import model_toml

    document = _tidy_document(model)
    if "grid" in document:
        from skebub.files.models.grids import write_grid_beside

        document["grid"] = write_grid_beside(path, model.get("grid"))
    with replacing(path) as draft:
        text = model_toml(document, fields_of(type(model)))
        draft.write_text(text, encoding="utf-8", newline="\n")
        keep_old(path, draft)


def _write_tables(model: Model, path: Path) -> None:
    """The draft is read back before it is kept, so that nothing is ever lost in silence."""

    def refusal(what: object) -> InputError:
        return InputError(f"{path}: tables cannot hold {what}; write this model as .toml")

    document = _tidy_document(model)
    try:
        tables = model_tables(document, fields_of(type(model)))
    except ValueError as error:
        raise refusal(error) from None
    with (replacing if path.suffix else replacing_folder)(path) as draft:
        try:
            if path.suffix:
                from skebub.files.tables.workbooks import write_workbook

                write_workbook(draft, tables)
            else:
                for name, rows in tables.items():
                    write_csv(draft / f"{name}.csv", rows)
            kept = _tidy_document(_read_tables(draft))
        except ValueError as error:
            raise refusal(f"all of it ({str(error).replace(str(draft), str(path))})") from None
        if lost := [name for name in document if kept.get(name) != document[name]]:
            raise refusal(f"its {lost[0]} exactly")
        keep_old(path, draft)


def _tidy_document(model: Model) -> dict[str, Any]:
    """Without the empty tables and the idle values that reading would fill in anyway."""

    def tidy(part: Part, data: Mapping[str, Any]) -> dict[str, Any]:
        fields, idle = type(part).model_fields, part.idle()
        return {
            name: value
            for name, value in data.items()
            if value != {} and not (name in idle and getattr(part, name) == fields[name].default)
        }

    document = tidy(model, model_document(model))
    for section in filter(document.__contains__, model.sections):
        parts = model.get(section)
        document[section] = {n: tidy(parts[n], data) for n, data in document[section].items()}
    return document
