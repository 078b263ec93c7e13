"""A food web as the plain data of an Ecosim model file, and back again."""

from collections.abc import Mapping
from typing import Any

from skebub.base.errors import listing
from skebub.timestepper.food_web.fates import with_shared_fates
from skebub.timestepper.food_web.mass_balance import MassBalance
from skebub.timestepper.food_web.web import (
    HAUL_TABLES,
    Fleet,
    FoodWeb,
    Stage,
    StagedSpecies,
    Tool,
    WebGroup,
)

_SAME_NAME = (
    *("accumulation", "accumulation_rate", "emigration", "emigration_rate"),
    *("immigration", "immigration_rate", "unassimilated", "detritus_input"),
)
_OF_SPECIES = {
    "growth_k": "k",
    "growth_power": "d",
    "maturity_weight": "maturity_weight",
    "species_accumulation": "accumulation_rate",
    "recruit_power": "recruit_power",
    "last_age": "last_age",
}
_CATCH_WIDTH = "landings."


def ecosim_data(balance: MassBalance) -> tuple[dict[str, Any], list[str]]:
    """The data, without what the balance works out or ignores, and what had to be assumed."""
    web, notes = balance.web, []
    if not (web.has_fates or balance.living.all()):
        web, where = with_shared_fates(web)
        notes.append(f"No detritus fates are given, so all remains and discards go to {where}.")
    groups = {name: _group_data(web, group) for name, group in web.groups.items()}
    fleets = {name: {"fates": _positive(fleet.fates)} for name, fleet in web.fleets.items()}
    for species in web.species.values():
        for stage in species.stages:
            data = groups[stage.group]
            row = list(groups).index(stage.group)
            data |= {
                "biomass": float(balance.biomass[row]),
                "pb": float(balance.pb[row]),
                "ee": None,
            }
            data |= {"species": species.name, "first_age": stage.first_age}
            data |= {} if stage.z == data.get("pb") else {"z": stage.z}
            if stage.leads:
                data |= {ours: getattr(species, its) for ours, its in _OF_SPECIES.items()}
                data["leading"] = True
            else:
                data |= {"biomass": None, "qb": None}

    if alone := [n for n, g in web.groups.items() if g.is_stage and "species" not in groups[n]]:
        notes.append(
            "The files do not give the ages and growth of these stages, so they run as independent "
            f"groups: {listing(alone, most=30)}."
        )
    if web.species and web.tool == "EwE":
        notes.append(
            "Stages take their biomass and QB from the leading one's, as in Rpath, so they can "
            "differ from EwE's stored values by about 1%."
        )
    return {"balance": web.tool.lower(), "groups": groups, "fleets": fleets}, notes


def _group_data(web: FoodWeb, group: WebGroup) -> dict[str, Any]:
    name, fleets = group.name, web.fleets.values()
    data: dict[str, Any] = {"kind": group.kind, "biomass": group.biomass, "pb": group.pb}
    data |= {
        table: _positive({f.name: getattr(f, table).get(name) for f in fleets})
        for table in HAUL_TABLES[:2]
    }
    data["discard_mortality"] = {
        fleet.name: share
        for fleet in fleets
        if (share := fleet.discard_mortality.get(name, 1)) != 1 and fleet.discards.get(name)
    }
    data["fates"] = _positive(group.fates)
    widths = {f.name: f.pedigree[name] for f in fleets if name in f.pedigree and f.catch(name)}
    own = {
        key: width
        for key, width in group.pedigree.items()
        if group.eats or key not in ("qb", "diet")
    }
    data["uncertainty"] = (own | {_CATCH_WIDTH + f: w for f, w in widths.items()}) or None
    if group.is_detritus:
        turnover = group.pb or None if group.biomass is None else None
        return data | {"pb": turnover, "detritus_input": group.detritus_input or None}

    data["ee"] = group.ee if None in (group.biomass, group.pb) else None
    for amount in ("accumulation", "emigration", "immigration"):
        if not (amount == "accumulation" and group.is_stage and web.tool == "EwE"):
            field = amount if getattr(group, amount) else f"{amount}_rate"
            data[field] = getattr(group, field) or None
    diet = _positive(group.diet)
    links = (pair for pair in web.vulnerabilities.items() if pair[0][1] == name)
    data["vulnerability"] = {prey: value for (prey, _), value in links if prey in diet}
    if group.eats:
        data |= {"kind": "consumer", "qb": group.qb, "unassimilated": group.unassimilated}
        data |= {"autotrophy": group.autotrophy or None, "diet": diet}
    return data


def _positive(table: Mapping[str, float | None]) -> dict[str, float]:
    return {name: value for name, value in table.items() if value}


def web_of(data: Mapping[str, Any]) -> FoodWeb:
    """From a model's checked data, in which what is unset is left out."""
    fleets = {name: Fleet(name, fates=dict(f["fates"])) for name, f in data["fleets"].items()}
    tool: Tool = "EwE" if data["balance"] == "ewe" else "Rpath"
    web = FoodWeb({}, fleets, True, tool, tool, title=data["title"], unit=data["unit"])
    stages: dict[str, list[Stage]] = {}
    for name, given in data["groups"].items():
        widths = given.get("uncertainty", {})
        web.groups[name] = WebGroup(
            name,
            is_detritus=given["kind"] == "detritus",
            autotrophy=given.get("autotrophy", float(given["kind"] == "producer")),
            diet=dict(given.get("diet", {})),
            fates=dict(given["fates"]),
            is_stage="species" in given,
            pedigree={k: w for k, w in widths.items() if k in ("biomass", "pb", "qb", "diet")},
            **{
                field: given[field]
                for field in ("biomass", "pb", "qb", "ee", *_SAME_NAME)
                if field in given
            },
        )
        for fleet in fleets.values():
            for table in HAUL_TABLES:
                if fleet.name in given[table]:
                    getattr(fleet, table)[name] = given[table][fleet.name]
            if (key := _CATCH_WIDTH + fleet.name) in widths:
                fleet.pedigree[name] = widths[key]
        links = given.get("vulnerability", {}).items()
        web.vulnerabilities |= {
            (prey, name): value for prey, value in links if prey in data["groups"]
        }
        if "species" in given:
            z = given.get("z", given.get("pb", 0.0))
            stage = Stage(name, given["first_age"], z, given.get("leading", False))
            stages.setdefault(given["species"], []).append(stage)
            if not stage.leads:
                web.groups[name].biomass = web.groups[name].qb = None
    for name, members in stages.items():
        leader = data["groups"][next(each.group for each in members if each.leads)]
        own = {its: leader[ours] for ours, its in _OF_SPECIES.items() if ours in leader}
        web.species[name] = StagedSpecies(name, sorted(members, key=lambda s: s.first_age), **own)
    return web
