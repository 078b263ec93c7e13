"""Tell the tables of an Ecopath model apart by their content, and read them as one web."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from skebub.base.errors import InputError, listing
from skebub.base.mistakes import Mistakes
from skebub.base.names import Names, printable
from skebub.files.ecopath import ewe, links, rpath
from skebub.files.ecopath.about import read_about
from skebub.files.ecopath.estimates import Estimates, read_estimates
from skebub.files.ecopath.ewe_catches import read_catches
from skebub.files.ecopath.kinds import find_kind
from skebub.files.ecopath.pedigree import read_pedigree
from skebub.files.ecopath.rpath_stanzas import Stanzas
from skebub.files.ecopath.tidying import with_names_restored, without_margins
from skebub.files.ecopath.units import Units
from skebub.files.tables.cells import Sheet
from skebub.files.tables.diets import Diets, diet_header, read_diets
from skebub.files.tables.tables import Table, find_header
from skebub.timestepper.food_web.checks import diet_faults
from skebub.timestepper.food_web.web import IMPORT, FoodWeb

_BASES = ("Rpath model", "basic input")
_SINGLE = (
    *("pedigree", "stanzas", "stanza groups", "vulnerabilities", "other production"),
    *("detritus fate", "discard fate", "discard mortality", "total catch"),
)
_CATCHES = ("catches", "landings", "discards", "total catch")


class EcopathFiles(NamedTuple):
    web: FoodWeb
    kinds: dict[str, str]
    """What each file was taken for."""
    estimates: dict[str, Estimates]
    """By file: Ecopath's own answers, for comparison."""


def holds_groups(sheets: Iterable[Sheet]) -> bool:
    return any((found := find_kind(sheet)) and found[0] in _BASES for sheet in sheets)


def read_tables(sheets: list[Sheet], web: FoodWeb | None = None) -> EcopathFiles:
    """Given a web that a native file holds, the tables only add to it."""
    mistakes = Mistakes()
    with mistakes.gathering():
        found = _read(_Tables(sheets, mistakes), web)
    mistakes.raise_any()
    return found


class _Tables:
    """A sheet becomes a table when it is asked for, so that an unused one causes no error."""

    def __init__(self, sheets: list[Sheet], mistakes: Mistakes) -> None:
        self.unused = list(sheets)
        self.mistakes = mistakes
        self.kinds: dict[str, str] = {}
        self.notes: list[str] = []
        self.pools: list[str] = []

    def take(self, kind: str) -> list[Table]:
        found = [(sheet, find_kind(sheet, self.pools)) for sheet in self.unused]
        tables = [self.use(sheet, kind, at[1]) for sheet, at in found if at and at[0] == kind]
        if kind in _SINGLE and len(tables) > 1:
            sources = listing(each.source for each in tables)
            raise InputError(f"{sources}: each holds the {kind}; give no more than 1")
        return tables

    def use(self, sheet: Sheet, kind: str, header: int) -> Table:
        self.unused = [each for each in self.unused if each is not sheet]
        self.kinds[sheet.source] = "catches" if kind in _CATCHES else kind
        return Table(without_margins(sheet, header, self.notes), 0, self.mistakes)

    def restore_names(self, groups: Collection[str]) -> None:
        self.unused = [with_names_restored(sheet, groups) for sheet in self.unused]

    def grids(self, groups: Collection[str]) -> list[tuple[Sheet, int]]:
        """Those of prey by predators, each with the row of its header."""
        unknown = [sheet for sheet in self.unused if not find_kind(sheet, self.pools)]
        found = [(sheet, find_header(sheet, diet_header(groups))) for sheet in unknown]
        return [(sheet, at) for sheet, at in found if at is not None]


def _read(tables: _Tables, web: FoodWeb | None) -> EcopathFiles:
    estimates = tables.take("estimates")
    units = None
    if web is None:
        web = FoodWeb({}, {}, has_fates=False)
        units = _read_groups(tables, estimates, web)
    for table in tables.take("about"):
        read_about(table, web)
    for table in tables.take("pedigree"):
        read_pedigree(table, web)
    grids = [
        tables.use(sheet, "vulnerabilities", at)
        for sheet, at in tables.grids(web.groups)
        if links.holds_vulnerabilities(without_margins(sheet, at, []), web)
    ]
    for table in tables.take("vulnerabilities") + grids:
        links.read_vulnerabilities(table, web)
    compared = {table.source: read_estimates(table, web, units) for table in estimates}
    web.notes += tables.notes + _unused_notes(tables)
    return EcopathFiles(web, tables.kinds, compared)


def _read_groups(tables: _Tables, estimates: list[Table], web: FoodWeb) -> Units:
    models, inputs = map(tables.take, _BASES)
    if not models + inputs:
        inputs = [each for each in estimates if ewe.can_be_input(each)]
        web.notes += [
            f"There is no basic input, so the estimates in {each.name} are the input."
            for each in inputs
        ]
    if len(bases := models + inputs) != 1:
        given = f"not {listing(each.source for each in bases)}" if bases else "but none is here"
        raise InputError(
            "an Ecopath model has one table of groups, either Rpath's model file (Group, Type, "
            f"Biomass, PB...) or EwE's basic input (Group name, Production / biomass...), {given}"
        )
    web.title = _title(bases[0])
    return (_read_rpath if models else _read_ewe)(bases[0], tables, web)


def _title(table: Table) -> str:
    """`North_Sea-Basic_input` is the North Sea. A sheet with no more of a name has its book's."""
    for name in (table.name, *re.findall(r"([^/\\]+)\.xls[xm]\b", table.source)[-1:]):
        words = " ".join(printable(name).replace("_", " ").split())
        if title := re.sub(r"(?i)(^|[ -]+)(model|base|basic (input|estimates))$", "", words):
            return title
    return words


def _read_rpath(base: Table, tables: _Tables, web: FoodWeb) -> Units:
    tables.restore_names({" ".join(cell.split()) for cell in base.filled(base.required("group"))})
    stanzas = Stanzas(tables.take("stanza groups"), tables.take("stanzas"))
    units = rpath.read_rpath_model(base, stanzas, web)
    diets, source = _read_diets(base, tables, list(web.groups))
    for name, group in web.groups.items():
        group.diet = diets.get(name, {})
    _check_diets(source, tables, web)
    return units


def _read_ewe(base: Table, tables: _Tables, web: FoodWeb) -> Units:
    web.tool, tables.pools = "EwE", ewe.likely_pools(base)
    tables.restore_names(groups := list(ewe.group_rows(base)))
    diets, source = _read_diets(base, tables, groups)
    units = ewe.read_basic_input(base, diets, web)
    _check_diets(source, tables, web)
    tables.pools = [name for name, group in web.groups.items() if group.is_detritus]
    for table in tables.take("other production"):
        ewe.read_other_production(table, web, units)
    for table in tables.take("detritus fate"):
        web.has_fates = True
        for name, fates in ewe.read_fates(table, web.groups, web).items():
            web.groups[name].fates = fates
    catches = {kind: tables.take(kind) for kind in (*_CATCHES, "discard mortality", "discard fate")}
    for table in read_catches(catches, web, units):
        tables.unused.append(Sheet(table.name, table.source, []))
    ewe.assume_fates(web, any(fleet.fates for fleet in web.fleets.values()))
    return units


def _read_diets(base: Table, tables: _Tables, groups: list[str]) -> tuple[Diets, str]:
    """The diet file is known by the groups in its header, so it is sought after them."""
    prey = groups if Names(groups).find(IMPORT) else [*groups, IMPORT]
    grids = tables.grids(prey)
    tidy = [without_margins(sheet, at, []) for sheet, at in grids]
    sheet, at = grids[tidy.index(links.choose_diets(tidy, prey, base.source))]
    before = tables.mistakes.count
    diets = read_diets(tables.use(sheet, "diet", at), prey)
    if tables.mistakes.count > before:
        tables.mistakes.raise_any()  # or a misread diet would bring false errors after it
    return diets, sheet.source


def _check_diets(source: str, tables: _Tables, web: FoodWeb) -> None:
    for fault in diet_faults(web):
        tables.mistakes.add(f"{source}: {fault}")


def _unused_notes(tables: _Tables) -> list[str]:
    names = defaultdict(list)
    for sheet in tables.unused:
        found = find_kind(sheet)
        kind = "series" if found and found[0] == "series" else "not used"
        tables.kinds[sheet.source] = kind
        names[kind].append(sheet.name)
    leads = {
        "series": "Series by year are not imported, but a scenario can name them",
        "not used": "Not used",
    }
    return [f"{leads[kind]}: {listing(each, most=40)}." for kind, each in names.items()]
