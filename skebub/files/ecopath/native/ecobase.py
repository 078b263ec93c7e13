"""EcoBase's XML of a model's input, laid out as the tables of EwE's database."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from skebub.base.errors import InputError
from skebub.files.ecopath.native.records import Database, Record, by_id

# For each kind of element, EcoBase's names for EwE's columns.
_MODEL = {"Name": "model_name", "FirstYear": "model_year", "UnitCurrencyCustom": "currency_units"}
_GROUP = {
    "GroupID": "group_seq",
    "Sequence": "group_seq",
    "GroupName": "group_name",
    "Type": "pp",
    "ProdBiom": "pb",
    "ConsBiom": "qb",
    "EcoEfficiency": "ee",
    "ProdCons": "ge",
    "Unassim": "gs",
    "ImpVar": "diet_imp",
    "DtImports": "detritus_import",
    "BiomAcc": "biomass_accum",
    "BiomAccRate": "biomass_accum_rate",
    "EmigRate": "emigration_rate",
}
_DIET = {"PreyID": "prey_seq", "Diet": "proportion", "DetritusFate": "detritus_fate"}
_PEDIGREE = {"LevelID": "pedigree_seq", "VarName": "variable"}
_LEVEL = {"LevelID": "pedigree_seq", "Confidence": "conf_interv"}
_FLEET = {"FleetID": "fleet_seq", "Sequence": "fleet_seq", "FleetName": "fleet_name"}
_STANZA = {
    "StanzaID": "stanza_seq",
    "StanzaName": "stanza_name",
    "LeadingLifeStage": "leading_b",
    "RecPower": "rec_power",
    "BABsplit": "bab_split",
    "WmatWinf": "w_mat_w_inf",
}
_STAGE = {"GroupID": "group_seq", "Sequence": "stage_seq", "AgeStart": "start_age"}

_CATCH_TYPES = {
    "total landings": "Landing",
    "discards": "Discards",
    "prop mort": "DiscardMortality",
}
_INPUT_FLAGS = {
    "biomass": "b_hab_area_input",
    "pb": "pb_input",
    "qb": "qb_input",
    "ee": "ee_input",
    "ge": "ge_input",
}
_DETRITUS = 2

_Rows = Iterator[tuple[str, Record]]
"""Each with the name of its table."""


def ecobase_tables(root: Element, source: str) -> Database:
    if root.find("group_descr/group") is None:
        raise InputError(
            f"{source}: has no groups; EcoBase sends none of a model that is not public"
        )
    if root.find(".//tl") is not None and root.find(".//diet") is None:
        raise InputError(f"{source}: is EcoBase's output, which has no diets; fetch its input")
    tables = defaultdict(list)
    for name, record in _model(root, source):
        tables[name].append(record)
    groups = by_id(tables["EcopathGroup"], "GroupID")
    pools = [key for key, group in groups.items() if group.number("Type") == _DETRITUS]
    for name, record in _fleets(root, source, pools):
        tables[name].append(record)
    return tables.__getitem__


def stored_answers(root: Element, source: str) -> dict[str, dict[str, float | None]]:
    """The biomass and EE of living groups, which EcoBase keeps whether given or solved."""
    return {
        group.text("GroupName"): {key: group.estimate(key) for key in ("biomass", "ee")}
        for _, group in _children(root, "group_descr/group", source, _GROUP)
        if group.number("Type") != _DETRITUS
    }


def _model(root: Element, source: str) -> _Rows:
    for _, model in _children(root, "model_descr", source, _MODEL):
        yield "EcopathModel", model
    for _, level in _children(root, "pedigree_descr/pedigree", source, _LEVEL):
        yield "Pedigree", level
    for element, group in _children(root, "group_descr/group", source, _GROUP):
        yield "EcopathGroup", _without_answers(group)
        key = group.text("GroupID")
        for _, diet in _children(element, "diet_descr/diet", group.place, _DIET, predid=key):
            yield "EcopathDietComp", diet
        path = "pedigree_assignment_descr/*"
        for _, level in _children(element, path, group.place, _PEDIGREE, groupid=key):
            yield "EcopathGroupPedigree", level
    for element, stanza in _children(root, "stanza_descr/stanza", source, _STANZA):
        yield "Stanza", stanza
        key = stanza.text("StanzaID")
        for _, stage in _children(element, ".//lifestage", stanza.place, _STAGE, stanzaid=key):
            yield "StanzaLifeStage", stage


def _without_answers(group: Record) -> Record:
    solved = {key for key, flag in _INPUT_FLAGS.items() if group.text(flag).lower() != "true"}
    if group.number("Type") == _DETRITUS:
        solved |= {"biomass_accum", "biomass_accum_rate"}
    cells = {key: cell for key, cell in group.cells.items() if key not in solved}
    return Record(group.place, cells, group.spellings)


def _fleets(root: Element, source: str, pools: list[int]) -> _Rows:
    for element, fleet in _children(root, "fleet_descr/fleet", source, _FLEET):
        yield "EcopathFleet", fleet
        key = fleet.text("FleetID")
        catches: dict[int, dict[str, str]] = defaultdict(dict)
        for _, catch in _children(element, "catch_descr/catch", fleet.place, {}):
            kind = catch.text("catch_type").lower()
            if kind not in (*_CATCH_TYPES, "market"):
                raise catch.mistake("catch_type", f"{kind[:80]!r} is unknown")
            catches[catch.whole("group_seq")][kind] = catch.text("catch_value")
        spellings = {column: kind for kind, column in _CATCH_TYPES.items()}
        for group, cells in catches.items():
            keys = {"fleetid": key, "groupid": str(group)}
            place = f"{fleet.place}, catch of group {group}"
            yield "EcopathCatch", Record(place, cells | keys, spellings)
        for _, fate in _children(element, "discard_fate_descr/discard_fate", fleet.place, {}):
            # Here alone the numbers count the detritus groups.
            if 1 <= (number := fate.whole("group_seq")) <= len(pools):
                cells = {**fate.cells, "fleetid": key, "groupid": str(pools[number - 1])}
                yield "EcopathDiscardFate", Record(fate.place, cells, {"DiscardFate": "amount"})
            elif fate.amount("amount"):
                raise fate.mistake("group_seq", f"must be from 1 to {len(pools)}, not {number}")


def _children(
    parent: Element, path: str, place: str, spellings: Mapping[str, str], **keys: str
) -> Iterator[tuple[Element, Record]]:
    for count, element in enumerate(parent.iterfind(path), 1):
        cells = {child.tag.lower(): child.text or "" for child in element}
        yield element, Record(f"{place}: {element.tag} {count}", cells | keys, spellings)
