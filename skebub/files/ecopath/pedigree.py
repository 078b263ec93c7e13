"""How uncertain each input is: Rpath's pedigree file."""

from skebub.base.errors import InputError, listing
from skebub.base.names import Names
from skebub.files.ecopath.rpath import paired
from skebub.files.ecopath.web_rows import amount, known_rows
from skebub.files.tables.cells import Row
from skebub.files.tables.tables import Table
from skebub.timestepper.food_web.web import FoodWeb

_NO_WIDTHS = (
    "Scales of classes run both ways, so their widths are not guessed: give relative "
    "uncertainties, such as 0.3 for ±30%, in Rpath's pedigree file."
)


def read_pedigree(table: Table, web: FoodWeb) -> None:
    if table.column("groupname") is not None:
        web.notes.append(f"{table.name} holds EwE's classes, and is left out. {_NO_WIDTHS}")
        return
    label = table.required("group")
    columns = {name: table.column(name) for name in ("pb", "qb", "diet")}
    columns["biomass"] = table.column("biomass", "b")
    fleets = _fleet_columns(table, table.named_columns(label, *columns.values()), web)
    # Rpath's own file has a row for each fleet too, which says nothing.
    table.rows = [each for each in table.rows if not _repeats_a_fleet(table, each, label, web)]
    strays: list[str] = []
    cells = [
        (widths, key, value)
        for name, row in known_rows(table, label, Names([*web.groups, *web.fleets]), strays)
        if name in web.groups
        for widths, key, column in [
            *((web.groups[name].pedigree, key, at) for key, at in columns.items()),
            *((web.fleets[fleet].pedigree, name, at) for fleet, at in fleets.items()),
        ]
        if (value := amount(table, row, column, name)) is not None
    ]
    if strays:
        web.notes.append(f"In {table.name}, rows for no group are left out: {listing(strays)}.")
    if any(value > 1 and value.is_integer() for *_, value in cells):
        # Among classes alone, a 1 is a class too.
        mixed = not all(value.is_integer() for *_, value in cells)
        cells = [each for each in cells if mixed and not (each[2] > 1 and each[2].is_integer())]
        web.notes.append(
            f"{table.name} holds pedigree classes (whole numbers above 1), which are left out. "
            + _NO_WIDTHS
        )
    for widths, key, value in cells:
        widths[key] = value


def _fleet_columns(table: Table, columns: list[int], web: FoodWeb) -> dict[str, int]:
    if len(columns) == len(web.fleets):
        return paired(table, columns, list(web.fleets), web.notes)
    names = Names(web.fleets)
    found = {name: at for at in columns if (name := names.find(table.headings[at]))}
    if len(found) < len(columns):
        raise InputError(
            f"{table.source}: has {len(columns)} columns for fleets, "
            f"but the model has {len(web.fleets)} fleets"
        )
    return found


def _repeats_a_fleet(table: Table, row: Row, label: int, web: FoodWeb) -> bool:
    """The second row of a name that a group and a fleet share."""
    name = row.cells[label].strip()
    if f"{name} (fleet)" not in web.fleets:
        return False
    return next(each for each in table.rows if each.cells[label].strip() == name) is not row
