"""A web as Rpath's CSV files."""

import re
from collections.abc import Iterable
from pathlib import Path

from skebub.files.disk.atomic import replacing_folder
from skebub.files.disk.keeping import keep_old
from skebub.files.ecopath.about import about_rows
from skebub.files.ecopath.rpath import COLUMNS, DETRITUS, FLEET
from skebub.files.ecopath.rpath_stanzas import SPECIES_COLUMNS
from skebub.files.tables.cells import Cell
from skebub.files.tables.sheets import write_csv
from skebub.files.tables.tables import keyword
from skebub.timestepper.food_web.stanzas import last_age
from skebub.timestepper.food_web.web import IMPORT, USUAL_UNIT, Fleet, FoodWeb, WebGroup

_Rows = list[list[Cell]]
_PEDIGREE = {"biomass": "Biomass", "pb": "PB", "qb": "QB", "diet": "Diet"}


def write_rpath(web: FoodWeb, folder: Path) -> dict[str, Path]:
    """The paths, by what they hold. The web must be one that `to_rpath` has made."""
    tables = {"model": _model(web), "diet": _diet(web)}
    if any(each.pedigree for each in _members(web)):
        tables["pedigree"] = _pedigree(web)
    if web.species:
        tables |= {"stanza_groups": _stanza_groups(web), "stanzas": _stanzas(web)}
    if web.vulnerabilities:
        links: _Rows = [[*link, value] for link, value in web.vulnerabilities.items()]
        tables["vulnerabilities"] = [["prey", "predator", "vulnerability"], *links]
    if (web.unit, web.first_year, web.level_rule) != (USUAL_UNIT, None, "Rpath"):
        tables["about"] = about_rows(web)
    stem = "_".join(re.findall(r"[^\W_]+", web.title))[:50] or "web"
    names = {kind: f"{stem}_{kind}.csv" for kind in tables}
    with replacing_folder(folder) as draft:
        for kind, rows in tables.items():
            filled = ([("NA" if cell is None else cell) for cell in row] for row in rows)
            # R can take a byte-order mark for part of the first heading.
            write_csv(draft / names[kind], filled, encoding="utf-8")
        keep_old(folder, draft)
    return {kind: folder / name for kind, name in names.items()}


def _members(web: FoodWeb) -> list[WebGroup | Fleet]:
    return [*web.groups.values(), *web.fleets.values()]


def _headings(names: Iterable[str]) -> list[str]:
    """Rpath knows these columns by position, so one that would repeat a fixed heading is marked."""
    fixed = {"b", *map(keyword, [*COLUMNS.values(), *_PEDIGREE.values()])}
    return [f"F_{name}" if keyword(name) in fixed else name for name in names]


def _model(web: FoodWeb) -> _Rows:
    pools, fleets = [name for name, g in web.groups.items() if g.is_detritus], web.fleets.values()

    def fates(source: WebGroup | Fleet) -> list[Cell]:
        return [source.fates.get(pool, 0.0) if web.has_fates else None for pool in pools]

    rows: _Rows = [
        [*COLUMNS.values(), *_headings([*pools, *web.fleets]), *(f"{n}.disc" for n in web.fleets)]
    ]
    for name, group in web.groups.items():
        cells: dict[str, Cell] = {
            "group": name,
            "type": DETRITUS if group.is_detritus else group.autotrophy,
            "biomass": group.biomass,
            "pb": group.pb,
            "qb": group.qb,
            "ee": group.ee,
            "accumulation": group.accumulation,
            "unassimilated": group.unassimilated,
            "detritus_input": group.detritus_input if group.is_detritus else None,
        }
        landings = [fleet.landings.get(name, 0.0) for fleet in fleets]
        discards = [fleet.discards.get(name, 0.0) for fleet in fleets]
        rows.append([*map(cells.get, COLUMNS), *fates(group), *landings, *discards])
    for fleet in fleets:
        cells = {"group": fleet.name, "type": FLEET}
        rows.append([*map(cells.get, COLUMNS), *fates(fleet), *[None] * (2 * len(fleets))])
    return rows


def _diet(web: FoodWeb) -> _Rows:
    living = [group for group in web.groups.values() if not group.is_detritus]
    rows: _Rows = [["Group", *(group.name for group in living)]]
    for prey in dict.fromkeys([*web.groups, IMPORT]):
        rows.append([prey, *(group.diet.get(prey, 0.0) for group in living)])
    return rows


def _pedigree(web: FoodWeb) -> _Rows:
    rows: _Rows = [["Group", *_PEDIGREE.values(), *_headings(web.fleets)]]
    for name, group in web.groups.items():
        catches = (fleet.pedigree.get(name) for fleet in web.fleets.values())
        rows.append([name, *map(group.pedigree.get, _PEDIGREE), *catches])
    for name in web.fleets:
        rows.append([name, *[None] * (len(rows[0]) - 1)])
    return rows


def _stanza_groups(web: FoodWeb) -> _Rows:
    rows: _Rows = [["StGroupNum", "StanzaGroup", "nstanzas", *SPECIES_COLUMNS.values()]]
    for number, species in enumerate(web.species.values(), 1):
        values = (getattr(species, field) for field in SPECIES_COLUMNS)
        rows.append([number, species.name, len(species.stages), *values])
    return rows


def _stanzas(web: FoodWeb) -> _Rows:
    place = {name: number for number, name in enumerate(web.groups, 1)}
    rows: _Rows = [
        ["StGroupNum", "StanzaNum", "GroupNum", "Group", "First", "Last", "Z", "Leading"]
    ]
    for number, species in enumerate(web.species.values(), 1):
        lasts = [*(stage.first_age - 1 for stage in species.stages[1:]), last_age(species)]
        for count, (stage, last) in enumerate(zip(species.stages, lasts, strict=True), 1):
            name, leads = stage.group, str(stage.leads).upper()
            rows.append([number, count, place[name], name, stage.first_age, last, stage.z, leads])
    return rows
