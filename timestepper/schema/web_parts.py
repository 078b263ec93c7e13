"""The groups and fleets of a model that keeps its web in Ecopath's terms. Rates are per year."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Discriminator, Field, Tag, model_validator

from skebub.base.errors import suggestion
from skebub.timestepper.food_web.stanzas import OLDEST
from skebub.timestepper.food_web.web import HAUL_TABLES, IMPORT
from skebub.timestepper.schema.model import Group, Part
from skebub.timestepper.schema.validation import (
    Biomass,
    Count,
    Fraction,
    Monthly,
    Name,
    NonNegative,
    Number,
    PerYear,
    Positive,
    SomeBiomass,
    Unit,
)

_T = TypeVar("_T")
Forcing = Annotated[
    Annotated[_T, Tag("number")] | Annotated[Monthly[_T], Tag("list")],
    Discriminator(lambda given: "list" if isinstance(given, list | tuple) else "number"),
]
"""One value for the year, or one for each month."""
Flow = Annotated[NonNegative, Unit("{biomass} per year")]
NetFlow = Annotated[Number, Unit("{biomass} per year")]
NetRate = Annotated[Number, Unit("per year")]
Ratio = Annotated[Number, Field(ge=1)]
Age = Annotated[Count, Field(le=OLDEST), Unit("months")]

USUAL = {
    **dict.fromkeys(["effort", "season", "search", "exposure", "outside_exposure"], 1.0),
    **dict.fromkeys(["mortality_factor", "respiration_factor", "discard_mortality"], 1.0),
    **dict.fromkeys(["switching", "recruitment", "recruit_power"], 1.0),
    **dict.fromkeys([f"{name}_error" for name in ("biomass", "pb", "qb", "mortality")], 1.0),
    **dict.fromkeys(["diet_error", "vulnerability_error", "handling_error"], 1.0),
    "vulnerability": 2.0,
    "handling": 1000.0,
    "growth_power": 2 / 3,
    "recruit_saturation": 10_000.0,
}
"""What a field amounts to while it is unset, if that is not 0."""
LINK_TABLES = (
    *("vulnerability", "handling", "switching"),
    *("diet_error", "vulnerability_error", "handling_error"),
)
OF_SPECIES = (
    *("growth_k", "growth_power", "maturity_weight", "species_accumulation", "last_age"),
    *("recruitment", "recruit_power", "recruit_saturation"),
)
"""A staged species keeps these in its leading stage."""


def _optional(description: str) -> Any:
    return Field(None, description=description)


class Fleet(Part):
    effort: Forcing[NonNegative] = Field(1.0, description="A fleet's effort: 1 in the balanced web")
    fates: dict[Name, Fraction] = Field({})


class Stock(Group):
    """What living groups and detritus share."""

    kind: str = Field(description="consumer (the default), producer or detritus")
    biomass: Biomass | None = _optional("Biomass in the balanced web; left out, it is solved for")
    pb: PerYear | None = _optional("Production over biomass, per year; for detritus, its turnover")
    landings: dict[Name, Flow] = Field({}, description="What each fleet lands a year")
    discards: dict[Name, Flow] = Field({}, description="What each fleet discards a year")
    discard_mortality: dict[Name, Fraction] = Field(
        {}, description="Share of each fleet's discards that die: 1 unless given"
    )
    fates: dict[Name, Fraction] = Field(
        {}, description="Share of its remains, or of a fleet's discards, that reach each detritus"
    )
    start_biomass: SomeBiomass | None = _optional("Biomass as a run starts; the balance stays")
    forced_biomass: Forcing[Biomass] | None = _optional("Biomass at each month's end; 0 is free")
    fishing: Forcing[PerYear] | None = _optional("Whole fishing rate a year, in place of fleets")
    catch: Forcing[Flow] | None = _optional("Whole catch a year, in place of fleets")
    catch_cap: PerYear | None = _optional("Highest fishing rate a year that `catch` may take")
    season: Monthly[NonNegative] | None = _optional("Multiplier of its fishing in each month")
    extra_fishing: Forcing[PerYear] | None = _optional("Fishing rate a year, beside the fleets'")
    extra_catch: Forcing[Flow] | None = _optional("Catch a year, beside the fleets'")
    exposure: Forcing[NonNegative] | None = _optional("Multiplier of its availability as prey")
    mortality_factor: Forcing[NonNegative] | None = _optional(
        "Multiplier of its predation and other mortality"
    )
    migration: Forcing[NetRate] | None = _optional(
        "Net rate of leaving a year, in place of its own"
    )
    uncertainty: dict[Name, NonNegative] | None = _optional(
        "Relative uncertainty of each parameter, for ensembles"
    )
    biomass_error: Positive | None = _optional("Ecosense's factor on biomass, after the balance")
    pb_error: NonNegative | None = _optional("The same on PB, and so on other mortality")
    mortality_error: NonNegative | None = _optional("The same on other mortality alone")

    @property
    def has_own_fishery(self) -> bool:
        return self.fishing is not None or self.catch is not None

    def at_start(self) -> set[str]:
        return {"start_biomass"}


class Detritus(Stock):
    kind: Literal["detritus"] = "detritus"
    detritus_input: Flow | None = _optional("Detritus that comes from outside, a year")

    def idle(self) -> set[str]:
        return set() if self.biomass is None else {"pb"}


class Living(Stock):
    ee: NonNegative | None = _optional("Ecotrophic efficiency, where biomass or PB is left out")
    accumulation: NetFlow | None = _optional("Biomass accumulation a year")
    accumulation_rate: NetRate | None = _optional("The same, over biomass")
    emigration: NetFlow | None = _optional("Emigration a year")
    emigration_rate: NetRate | None = _optional("The same, over biomass")
    immigration: NetFlow | None = _optional("Immigration a year")
    immigration_rate: NetRate | None = _optional("The same, over biomass")
    vulnerability: dict[Name, Ratio] = Field(
        {}, description="On the link to each prey, 2 unless given: large is top-down control"
    )
    handling: dict[Name, Ratio] | None = _optional(
        "On the link to each prey, 1000 unless given: large is no satiation"
    )
    switching: dict[Name, Positive] | None = _optional(
        "On the link to each prey, 1 unless given: the power of the prey's biomass"
    )
    handling_pooling: Fraction | None = _optional("Weight of all its prey in its satiety")
    search_pooling: Fraction | None = _optional("Weight of all predators in its competition")
    foraging_adjustment: Fraction | None = _optional("Speed at which its foraging time adjusts")
    search: Forcing[NonNegative] | None = _optional(
        "Multiplier of its search, or of a producer's growth"
    )
    vulnerability_error: dict[Name, NonNegative] | None = _optional(
        "Ecosense's factor on each link's vulnerability less 1"
    )
    handling_error: dict[Name, NonNegative] | None = _optional("The same on handling less 1")

    @model_validator(mode="before")
    @classmethod
    def _one_number_for_every_link(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or not isinstance(data.get("diet", {}), Mapping):
            return data
        prey = _prey(data.get("diet", {}), data.get("kind") == "producer" or data.get("autotrophy"))
        single = [name for name in LINK_TABLES if type(data.get(name)) in (int, float)]
        return {**data, **{name: dict.fromkeys(prey, data[name]) for name in single}}

    @property
    def prey(self) -> list[str]:
        """What a producer makes comes to it as imports do, from outside the web."""
        return _prey(self.shares, self.kind == "producer" or self.get("autotrophy"))

    def idle(self) -> set[str]:
        is_solved = self.get("species") is not None or self.biomass is not None
        return {"ee"} if is_solved and self.pb is not None else set()


def _prey(diet: Mapping[str, Any], produces: Any) -> list[str]:
    return list(dict.fromkeys([*diet, *([IMPORT] if produces else [])]))


class Producer(Living):
    kind: Literal["producer"] = "producer"


class Consumer(Living):
    kind: Literal["consumer"] = Field(
        "consumer", description=Stock.model_fields["kind"].description
    )
    qb: PerYear | None = _optional("Consumption over biomass, per year")
    unassimilated: Fraction = Field(0.0, description="Share of food that is not assimilated")
    autotrophy: Annotated[Fraction, Field(lt=1)] | None = _optional(
        "For a mixotroph, Ecopath's Type: how far it is a producer"
    )
    diet: dict[Name, NonNegative] = Field(
        description=f"Share of each prey in the food; {IMPORT} is food from outside"
    )
    qb_error: NonNegative | None = _optional("Ecosense's factor on QB")
    diet_error: dict[Name, NonNegative] | None = _optional("The same on each diet share")
    respiration_factor: Forcing[NonNegative] | None = _optional("Multiplier of its respiration")
    species: Name | None = _optional("The species that it is a stage of")
    first_age: Age | None = _optional("A stage's first age, in months")
    z: PerYear | None = _optional("A stage's total mortality a year, if that is not its PB")
    leading: bool | None = _optional("This stage's biomass and QB give those of the others")
    growth_k: Annotated[PerYear, Field(gt=0, lt=4)] | None = _optional(
        "Von Bertalanffy's K a year. The leading stage holds this and those that follow"
    )
    growth_power: Fraction | None = _optional("Power of weight in consumption, d: 2/3 unless given")
    maturity_weight: Fraction | None = _optional("Weight at maturity over the greatest, Wmat")
    species_accumulation: NetRate | None = _optional("The species' accumulation rate a year, BAB")
    last_age: Age | None = _optional("The oldest age class, in months; left out, it is worked out")
    recruitment: Forcing[NonNegative] | None = _optional("Multiplier of recruits")
    recruit_power: NonNegative | None = _optional("Power of spawn in recruitment: 1 unless given")
    recruit_saturation: Annotated[Number, Field(gt=1)] | None = _optional(
        "Most that spawn can multiply recruits by: 10000 unless given; 2 is strong Beverton-Holt"
    )

    def idle(self) -> set[str]:
        if self.species is None:
            return super().idle() | {"first_age", "z", *OF_SPECIES}
        of_leader = () if self.leading else ("biomass", "biomass_error", "qb", *OF_SPECIES)
        return super().idle() | {"pb_error", "qb_error", *of_leader}


def _kind(group: Any) -> str | None:
    return (
        str(group.get("kind", "consumer"))
        if isinstance(group, Mapping)
        else getattr(group, "kind", None)
    )


AnyStock = Annotated[
    Annotated[Consumer, Tag("consumer")]
    | Annotated[Producer, Tag("producer")]
    | Annotated[Detritus, Tag("detritus")],
    Discriminator(_kind),
]


def naming_faults(groups: Mapping[str, Stock], fleets: Mapping[str, Fleet]) -> Iterator[str]:
    """Names that stand for nothing, and species that lack a part."""
    pools = [name for name, group in groups.items() if group.kind == "detritus"]
    for section, parts in (("groups", groups), ("fleets", fleets)):
        for name, part in parts.items():
            known: dict[str, tuple[str, Collection[str]]] = {
                "fates": ("no detritus group", pools),
                "diet": ("no group", {*groups, IMPORT}),
                **dict.fromkeys(HAUL_TABLES, ("no fleet", fleets)),
            }
            if isinstance(part, Living):
                known |= dict.fromkeys(LINK_TABLES, ("no link to", part.prey))
            for field, (lack, names) in known.items():
                for key in (key for key in part.get(field) or () if key not in names):
                    place = f"{section}.{name}.{field}"
                    yield f"{place}: there is {lack} {key!r}{suggestion(key, names)}"
    yield from (f"{name} is both a group and a fleet" for name in fleets if name in groups)
    for species in dict.fromkeys(filter(None, (g.get("species") for g in groups.values()))):
        stages = {name: g for name, g in groups.items() if g.get("species") == species}
        if sum(bool(stage.get("leading")) for stage in stages.values()) != 1:
            yield f"just one stage of {species} must have `leading = true`"
        for name, stage in stages.items():
            own = ("biomass", "qb", "growth_k") if stage.get("leading") else ()
            missing = (field for field in ("pb", "first_age", *own) if stage.get(field) is None)
            yield from (f"groups.{name}.{field}: is missing" for field in missing)
            if (last := stage.get("last_age")) is not None and any(
                last <= (each.get("first_age") or 0) for each in stages.values()
            ):
                yield f"groups.{name}.last_age: must be above the first age of every stage"
