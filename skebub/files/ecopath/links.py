"""Tables of prey by predators. EwE exports several that look alike, and one holds the diets."""

from collections.abc import Collection, Sequence

from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names
from skebub.files.tables.cells import Sheet
from skebub.files.tables.diets import Diets, find_diets, is_whole, read_links
from skebub.files.tables.tables import Table
from skebub.timestepper.food_web.web import IMPORT, FoodWeb

_DEFAULT = 2
"""The vulnerability that EwE starts every pair with."""
_OTHER_GRIDS = ("vulnerab", "mortalit", "consumption", "electivity", "overlap", "search", "impact")


def choose_diets(sheets: Sequence[Sheet], prey: Collection[str], base: str) -> Sheet:
    """The one whose columns sum to 1. Where that does not settle it, its name does."""
    grids = [each for each in sheets if find_diets(each, prey, Mistakes())]
    named = [each for each in grids if "diet" in each.name.lower()]
    whole = [each for each in grids if _are_diets(_tried(each, prey))]
    plain = [each for each in grids if not any(word in each.name.lower() for word in _OTHER_GRIDS)]
    found = [each for each in whole if each in named] or named or whole or plain[:1]
    if not found:
        raise InputError(f"{base}: needs its diet file beside it")
    if len(found) > 1:
        sources = listing(each.source for each in found)
        raise InputError(f"{sources}: each holds the diet; give no more than 1")
    return found[0]


def holds_vulnerabilities(sheet: Sheet, web: FoodWeb) -> bool:
    """By its name, or by numbers of 1 or more on just the web's links, with EwE's 2 among them."""
    if "vulnerab" in sheet.name.lower():
        return find_diets(sheet, web.groups, Mistakes()) is not None
    cells = _by_link(_tried(sheet, web.groups))
    return (
        _DEFAULT in cells.values()
        and min(cells.values()) >= 1
        and all(web.groups[predator].diet.get(prey) for prey, predator in cells)
    )


def read_vulnerabilities(table: Table, web: FoodWeb) -> None:
    """From EwE's grid, or from a table with a row for each link."""
    if (column := table.column("vulnerability", "vv")) is None:
        cells = _by_link(read_links(table, web.groups))
    else:
        cells = _listed(table, column, web)
    if low := [f"{predator} on {prey}" for (prey, predator), v in cells.items() if v < 1]:
        table.mistakes.add(f"{table.source}: the vulnerability of {listing(low)} must be 1 or more")
    linked = {link: v for link, v in cells.items() if web.groups[link[1]].diet.get(link[0])}
    if idle := [link for link, v in cells.items() if link not in linked and v != _DEFAULT]:
        pairs = listing((f"{predator} on {prey}" for prey, predator in idle), most=4)
        web.notes.append(f"In {table.name}, pairs that are in no diet are left out: {pairs}.")
    web.vulnerabilities |= linked


def _listed(table: Table, column: int, web: FoodWeb) -> dict[tuple[str, str], float]:
    names, cells = Names([*web.groups, IMPORT]), {}
    ends = table.required("prey"), table.required("predator")
    unknown: dict[str, None] = {}
    for row in table.rows:
        prey, predator = (names.find(row.cells[each]) for each in ends)
        if prey is None or predator not in web.groups:
            unknown[row.cells[ends[prey is not None]].strip()] = None
        elif (prey, predator) in cells:
            table.complain(row, None, f"{predator} on {prey} is given twice")
        elif (value := table.number(row, column, prey)) is not None:
            cells[prey, predator] = value
    if unknown:
        web.notes.append(f"In {table.name}, rows for no group are left out: {listing(unknown)}.")
    return cells


def _tried(sheet: Sheet, groups: Collection[str]) -> Diets:
    """What can be read of it, with no complaint: it may be none of the model's."""
    try:
        table = find_diets(sheet, groups, Mistakes())
        return read_links(table, groups) if table else {}
    except InputError:
        return {}


def _by_link(grid: Diets) -> dict[tuple[str, str], float]:
    return {(prey, predator): v for predator, column in grid.items() for prey, v in column.items()}


def _are_diets(grid: Diets) -> bool:
    sums = [sum(column.values()) for column in grid.values() if column]
    return 2 * sum(map(is_whole, sums)) > len(sums)
