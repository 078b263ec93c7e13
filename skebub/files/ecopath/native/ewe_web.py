"""A food web from the tables of EwE's database."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeVar

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.disk.documents import too_many_groups
from skebub.files.ecopath.native.ewe_ecosim import read_datasets, read_vulnerabilities
from skebub.files.ecopath.native.records import Database, Record, by_id, require_columns
from skebub.timestepper.food_web.web import (
    IMPORT,
    USUAL_UNIT,
    Fleet,
    FoodWeb,
    Stage,
    StagedSpecies,
    WebGroup,
)

_DETRITUS = 2
_CURRENCIES = {
    1: ("Joules", "J/m²"),
    2: ("Calorie", "kcal/m²"),
    3: ("Carbon", "g C/m²"),
    4: ("DryWeight", "g dry weight/m²"),
    5: ("WetWeight", USUAL_UNIT),
    7: ("Nitrogen", "mg N/m²"),
    8: ("Phosporous", "mg P/m²"),  # as EwE spells it
}
"""By code: the name that EcoBase gives in its place, and the unit. Other codes are custom."""
_YEAR, _DAY = 1, 2
_PEDIGREES = {
    "biomassareainput": "biomass",
    "biomass": "biomass",
    "pbinput": "pb",
    "qbinput": "qb",
    "dietcomp": "diet",
}
_CATCH_PEDIGREE = "tcatchinput"

_Row = TypeVar("_Row")
_Column = TypeVar("_Column")


def read_ewe_web(database: Database, source: str, choice: str | None) -> FoodWeb:
    """With the vulnerabilities of the Ecosim scenario that `choice` names."""
    rows = database("EcopathGroup")
    if not rows:
        raise InputError(f"{source}: has no groups in a table EcopathGroup, as EwE 6 keeps them")
    require_columns(rows, "GroupID", "Type", "Biomass", "ProdBiom", "ConsBiom", "EcoEfficiency")
    group_rows, fleet_rows = by_id(rows, "GroupID"), by_id(database("EcopathFleet"), "FleetID")
    if len(group_rows) + len(fleet_rows) > limits.GROUPS:
        raise too_many_groups(source)
    web = FoodWeb({}, {}, has_fates=True, tool="EwE")
    for row in database("EcopathModel")[:1]:
        _describe(web, row)
    groups = {key: _add_group(web, row) for key, row in group_rows.items()}
    fleets = {
        key: web.add_fleet(row.text("FleetName") or f"Fleet {count}")
        for count, (key, row) in enumerate(fleet_rows.items(), 1)
    }
    _read_diets(database, groups)
    _read_catches(database, groups, fleets)
    _read_pedigree(database, groups, web)
    _read_stages(database, groups, group_rows, web)
    read_vulnerabilities(database, groups, web, source, choice)
    read_datasets(database, groups, fleets, web)
    return web


def _describe(web: FoodWeb, row: Record) -> None:
    web.title = row.text("Name")
    web.first_year = year if (year := row.whole("FirstYear")) > 0 else None
    custom = row.text("UnitCurrencyCustom")
    _, unit = _CURRENCIES.get(row.whole("UnitCurrency"), ("", ""))
    web.unit = unit or dict(_CURRENCIES.values()).get(custom) or custom or USUAL_UNIT
    if web.unit != USUAL_UNIT:
        web.notes.append(f"The model's biomass is in {web.unit}, and is kept so.")
    if (time := row.number("UnitTime")) not in (None, _YEAR):
        step = "day" if time == _DAY else row.text("UnitTimeCustom") or "step of the user's own"
        web.notes.append(
            f"The model's rates are per {step}, and are kept so: read each year of a run as one."
        )


def _add_group(web: FoodWeb, row: Record) -> WebGroup:
    name, kind = row.text("GroupName"), row.amount("Type")
    if not name or name in web.groups:
        raise row.mistake("GroupName", f"{name} is given twice" if name else "is empty")
    if kind != _DETRITUS and not 0 <= kind <= 1:
        raise row.mistake("Type", f"must be 0 to 1, or 2 for detritus, not {kind:g}")
    group = web.groups[name] = WebGroup(
        name,
        is_detritus=kind == _DETRITUS,
        autotrophy=min(kind, 1),
        biomass=row.estimate("Biomass"),
        accumulation=row.amount("BiomAcc"),
        accumulation_rate=row.amount("BiomAccRate"),
        immigration=row.amount("Immigration"),
        emigration=row.amount("Emigration"),
        emigration_rate=row.amount("EmigRate"),
    )
    # A group keeps the cells of a type that it once had, and detritus those of old runs.
    if group.is_detritus:
        group.detritus_input = row.amount("DtImports")
        return group
    group.pb, group.ee = row.estimate("ProdBiom"), row.estimate("EcoEfficiency")
    if group.eats:
        group.qb, group.unassimilated = row.estimate("ConsBiom"), row.amount("Unassim")
        if imported := row.amount("ImpVar"):
            group.diet[IMPORT] = imported
    group.fill_blanks(row.estimate("ProdCons"), row.estimate("OtherMort") or None)
    return group


def _read_diets(database: Database, groups: Mapping[int, WebGroup]) -> None:
    rows = require_columns(database("EcopathDietComp"), "PredID", "PreyID", "Diet")
    for row, predator, prey in _joined(rows, "PredID", groups, "PreyID", groups):
        if predator.eats and (share := row.amount("Diet")):
            predator.diet[prey.name] = share
        if prey.is_detritus and (fate := row.amount("DetritusFate")):
            predator.fates[prey.name] = fate


def _read_catches(
    database: Database, groups: Mapping[int, WebGroup], fleets: Mapping[int, Fleet]
) -> None:
    rows = require_columns(database("EcopathCatch"), "FleetID", "GroupID", "Landing", "Discards")
    for row, fleet, group in _joined(rows, "FleetID", fleets, "GroupID", groups):
        if landed := row.amount("Landing"):
            fleet.landings[group.name] = landed
        if discarded := row.amount("Discards"):
            fleet.discards[group.name] = discarded
        if (dying := row.number("DiscardMortality")) is not None and discarded:
            fleet.discard_mortality[group.name] = dying
    rows = database("EcopathDiscardFate")
    for row, fleet, pool in _joined(rows, "FleetID", fleets, "GroupID", groups):
        if pool.is_detritus and (fate := row.amount("DiscardFate")):
            fleet.fates[pool.name] = fate


def _joined(
    rows: list[Record],
    row_key: str,
    row_owners: Mapping[int, _Row],
    column_key: str,
    column_owners: Mapping[int, _Column],
) -> Iterator[tuple[Record, _Row, _Column]]:
    """The cells of a matrix, in the order of the groups and fleets that they belong to."""
    cells: dict[int, dict[int, Record]] = defaultdict(dict)
    for row in rows:
        first, second = row.whole(row_key), row.whole(column_key)
        for key, given, known in (row_key, first, row_owners), (column_key, second, column_owners):
            if given not in known:
                raise row.mistake(key, f"{given} is of no group or fleet")
        if second in cells[first]:
            raise row.mistake(column_key, f"{second} is given twice for {first}")
        cells[first][second] = row
    for first, row_owner in row_owners.items():
        for second, column_owner in column_owners.items():
            if second in cells[first]:
                yield cells[first][second], row_owner, column_owner


def _read_pedigree(database: Database, groups: Mapping[int, WebGroup], web: FoodWeb) -> None:
    """A level's confidence is ± percent. A group may have its own, and 0 is none."""
    levels = {row.whole("LevelID"): row.estimate("Confidence") for row in database("Pedigree")}
    for row in database("EcopathGroupPedigree"):
        percent = row.estimate("Confidence") or levels.get(row.whole("LevelID"))
        if not percent or (group := groups.get(row.whole("GroupID"))) is None:
            continue
        if (variable := row.text("VarName").lower()) in _PEDIGREES:
            group.pedigree[_PEDIGREES[variable]] = percent / 100
        elif variable == _CATCH_PEDIGREE:
            for fleet in web.fleets.values():
                if fleet.catch(group.name):
                    fleet.pedigree[group.name] = percent / 100


def _read_stages(
    database: Database, groups: Mapping[int, WebGroup], rows: Mapping[int, Record], web: FoodWeb
) -> None:
    """K and Z are the groups' own: the stages' copies of them are stale."""
    members = defaultdict(list)
    for key, row in by_id(database("StanzaLifeStage"), "GroupID").items():
        if key not in groups:
            raise row.mistake("GroupID", f"{key} is of no group")
        members[row.whole("StanzaID")].append((key, row))
    for key, row in by_id(database("Stanza"), "StanzaID").items():
        if not members[key]:
            continue
        stages = [
            Stage(groups[each].name, stage.whole("AgeStart"), groups[each].pb or 0.0)
            for each, stage in members[key]
        ]
        for stage in stages:
            web.groups[stage.group].is_stage = True
        if 1 <= (leader := row.whole("LeadingLifeStage")) <= len(stages):
            stages[leader - 1].leads = True
        name = row.text("StanzaName") or stages[-1].group
        while name in web.species:
            name += " (2)"
        growth = (rows[each].estimate("vbK") for each, _ in members[key])
        power = row.estimate("RecPower")
        web.species[name] = StagedSpecies(
            name,
            stages,
            k=next(filter(None, growth), 0.0),
            maturity_weight=row.amount("WmatWinf"),
            accumulation_rate=row.amount("BABsplit"),
            recruit_power=1.0 if power is None else power,
        )
