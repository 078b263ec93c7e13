"""The flows of a model's year as an Ecopath web, so that one set of indices serves every model."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from skebub.base.arrays import Vector
from skebub.solvers.equilibrium.solution import year_from
from skebub.timestepper.engine.annual_map import AnnualMap
from skebub.timestepper.food_web.web import IMPORT, USUAL_UNASSIMILATED, Fleet, FoodWeb, WebGroup

FISHERY = "Fishing"
"""The fleet that takes what no other does."""


class Year:
    """A year's totals by group. Age classes, which are named `GROUP/CLASS`, are put together."""

    def __init__(self, annual_map: AnnualMap, state: Vector, groups: Collection[str]) -> None:
        annual = year_from(annual_map, state)
        lost = annual_map.lost(annual["biomass"])
        by_group = [name for name in annual if annual_map.outputs[name].axis == "group"]
        self.totals = {
            group: {name: float(annual[name][row]) for name in by_group}
            for row, group in enumerate(annual_map.groups)
            if group in groups and group not in lost
        }
        self.food: dict[str, dict[str, float]] = {name: defaultdict(float) for name in self.totals}
        """By predator and prey."""
        for link, amount in zip(annual_map.links, annual["eaten"].tolist(), strict=True):
            predator, prey = (name if name in groups else name.rpartition("/")[0] for name in link)
            if amount > 0 and predator in self.food and prey not in lost:
                self.food[predator][prey if prey in groups else IMPORT] += amount
        self.knows_deaths = bool({"other_deaths", "growth"} & annual.keys())

    def catch(self, group: str) -> float:
        totals = self.totals[group]
        return totals.get("fished", totals.get("catch", 0.0))

    def growth(self, group: str) -> float:
        totals = self.totals[group]
        return totals.get("production", totals.get("growth", 0.0) * totals["biomass"])

    def production(self, group: str) -> float:
        """At an equilibrium it is all that is lost. A forced group makes what is taken of it."""
        totals = self.totals[group]
        taken = totals["consumption"] + self.catch(group)
        if "other_deaths" in totals:
            return taken + totals["other_deaths"] + totals["emigration"]
        return max(self.growth(group), taken)


def guessed_web(year: Year, forced: Collection[str]) -> FoodWeb:
    """The kinds of the groups, for a model that does not keep them. It has no fates.

    Those that do not eat are producers. But where the model gives its forced producers a growth,
    those that neither eat nor grow are its detritus.
    """
    fasting = [name for name in year.totals if not year.food[name]]
    has_producers = any(year.growth(name) > 0 for name in fasting if name in forced)
    web = FoodWeb({}, {}, has_fates=False)
    for name in year.totals:
        is_inert = name in fasting and name in forced and not year.growth(name)
        is_detritus = is_inert and (has_producers or "detritus" in name.lower())
        web.groups[name] = WebGroup(
            name, is_detritus, float(name in fasting), unassimilated=USUAL_UNASSIMILATED
        )
    return web


def web_of_year(year: Year, template: FoodWeb, efforts: Mapping[str, float]) -> FoodWeb:
    """The template has what a year does not tell: kinds, fates, and each fleet's part."""
    present = [group for name, group in template.groups.items() if name in year.totals]
    web = replace(template, tool="EwE", species={}, notes=[])
    web.groups = {group.name: _group(year, group, template) for group in present}
    web.fleets = {name: Fleet(name, fates=each.fates) for name, each in template.fleets.items()}
    unowned = {}
    for name in web.groups:
        fleets = [(each, efforts.get(each.name, 1.0)) for each in template.fleets.values()]
        landed = {each.name: effort * each.landings.get(name, 0.0) for each, effort in fleets}
        dumped = {each.name: effort * each.dead_discards(name) for each, effort in fleets}
        discards = year.catch(name) * _discarded(year.totals[name], landed, dumped)
        for fleet, share in _shares(dumped).items():
            web.fleets[fleet].discards[name] = share * discards
        for fleet, share in _shares(landed).items():
            web.fleets[fleet].landings[name] = share * (year.catch(name) - discards)
        if not any(landed.values()) and year.catch(name) > discards * (1 + 1e-9):
            unowned[name] = year.catch(name) - discards
    if unowned:
        web.add_fleet(FISHERY).landings = unowned
    return web


def _group(year: Year, given: WebGroup, template: FoodWeb) -> WebGroup:
    name, totals = given.name, year.totals[given.name]
    biomass = totals["biomass"]
    group = WebGroup(name, given.is_detritus, given.autotrophy, biomass, fates=given.fates)
    if given.is_detritus:
        return replace(group, detritus_input=given.detritus_input)
    food = dict(year.food[name]) if given.eats else {}
    if given.autotrophy and IMPORT in food:  # it is lumped there with what the group makes itself
        local, imported = sum(food.values()) - food[IMPORT], given.diet.get(IMPORT, 0.0)
        food[IMPORT] = local * imported / (1 - imported) if imported < 1 else food[IMPORT]
    group.pb, group.qb = (
        each / biomass if biomass > 0 else 0.0
        for each in (year.production(name), sum(food.values()))
    )
    group.diet, group.emigration = _shares(food), totals.get("emigration", 0.0)
    fed = 1 - given.autotrophy if template.tool == "Rpath" and given.eats else 1
    group.unassimilated = given.unassimilated / fed
    return group


def _discarded(
    totals: Mapping[str, float], landed: Mapping[str, float], dumped: Mapping[str, float]
) -> float:
    """The share of a group's catch."""
    if not any(dumped.values()):
        return 0.0
    if "landings" in totals:
        return max(1 - totals["landings"] / totals["catch"], 0.0) if totals["catch"] else 0.0
    return sum(dumped.values()) / (sum(dumped.values()) + sum(landed.values()))


def _shares(amounts: Mapping[str, float]) -> dict[str, float]:
    total = sum(amounts.values())
    return {name: amount / total for name, amount in amounts.items() if amount}
