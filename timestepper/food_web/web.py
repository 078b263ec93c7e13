"""An Ecopath food web as its files give it. Rates are per year, and None is a blank."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from skebub.base.errors import listing

IMPORT = "Import"
"""Food from outside the web, as diets name it."""
USUAL_UNIT = "t/km²"
USUAL_UNASSIMILATED = 0.2
HAUL_TABLES = ("landings", "discards", "discard_mortality")

Tool = Literal["Rpath", "EwE"]


@dataclass
class WebGroup:
    name: str
    is_detritus: bool = False
    autotrophy: float = 0.0
    """0 for a consumer, 1 for a producer, and between them for a mixotroph."""
    biomass: float | None = None
    """Over the whole area, not the group's habitat."""
    pb: float | None = None
    """Production over biomass."""
    qb: float | None = None
    """Consumption over biomass."""
    ee: float | None = None
    """Ecotrophic efficiency: the share of production that is eaten, caught or accumulated."""
    accumulation: float = 0.0
    accumulation_rate: float = 0.0
    """Of biomass. Like the rates of migration, it counts only where its amount is 0."""
    immigration: float = 0.0
    immigration_rate: float = 0.0
    emigration: float = 0.0
    emigration_rate: float = 0.0
    unassimilated: float = 0.0
    detritus_input: float = 0.0
    diet: dict[str, float] = field(default_factory=dict)
    """Shares by prey, and of `IMPORT`, as given: not rescaled."""
    fates: dict[str, float] = field(default_factory=dict)
    """The share of its dead matter, or of a pool's surplus, that goes to each detritus group."""
    is_stage: bool = False
    """One age stage of a species. EwE's grids say so without giving a `StagedSpecies`."""
    pedigree: dict[str, float] = field(default_factory=dict)
    """Relative uncertainty of its `biomass`, `pb`, `qb` and `diet`: 0.3 is ±30%."""

    @property
    def eats(self) -> bool:
        return not self.is_detritus and self.autotrophy < 1

    @property
    def kind(self) -> str:
        if self.is_detritus:
            return "detritus"
        return {0.0: "consumer", 1.0: "producer"}.get(self.autotrophy, "mixotroph")

    def fill_blanks(self, pq: float | None, other_mortality: float | None = None) -> None:
        """From production over consumption, and from the share of production that is not used."""
        if self.ee is None and other_mortality is not None:
            self.ee = 1 - other_mortality
        if self.eats and pq:
            if self.qb is None and self.pb is not None:
                self.qb = self.pb / pq
            elif self.pb is None and self.qb is not None:
                self.pb = self.qb * pq


@dataclass
class Fleet:
    """Each of its tables but `fates` is by the group that is caught."""

    name: str
    landings: dict[str, float] = field(default_factory=dict)
    discards: dict[str, float] = field(default_factory=dict)
    """Those that survive included."""
    discard_mortality: dict[str, float] = field(default_factory=dict)
    """The share of discards that die: 1 unless it is given."""
    fates: dict[str, float] = field(default_factory=dict)
    """The share of its dead discards that goes to each detritus group."""
    pedigree: dict[str, float] = field(default_factory=dict)
    """Relative uncertainty of its catch."""

    def dead_discards(self, group: str) -> float:
        return self.discards.get(group, 0.0) * self.discard_mortality.get(group, 1.0)

    def catch(self, group: str) -> float:
        """What it kills."""
        return self.landings.get(group, 0.0) + self.dead_discards(group)


@dataclass
class Stage:
    group: str
    first_age: int
    """In months. It lasts until the next stage begins."""
    z: float
    """Total mortality."""
    leads: bool = False
    """Its biomass and QB are given, and those of the other stages follow from them."""


@dataclass
class StagedSpecies:
    """A population whose ages are split among groups, which Ecopath calls stanzas."""

    name: str
    stages: list[Stage]
    """From the youngest. Just one leads."""
    k: float
    """Von Bertalanffy's K, for length."""
    d: float = 2 / 3
    """The power of weight to which consumption is proportional."""
    maturity_weight: float = 0.0
    """Wmat, as a share of the greatest weight."""
    accumulation_rate: float = 0.0
    """BAB."""
    recruit_power: float = 1.0
    last_age: int | None = None
    """In months, to hold it while other inputs vary. Files leave it to be worked out."""

    @property
    def leader(self) -> Stage:
        return next(stage for stage in self.stages if stage.leads)


@dataclass
class TimeSeries:
    """One of EwE's series, of a group, a fleet, or a fleet's catch of a group."""

    name: str
    type_code: int
    """EwE's: 0 is relative biomass, 1 absolute biomass, 3 effort, 6 catch, and so on."""
    years: list[float]
    """A month's value stands at the fraction of the year at which the month begins."""
    values: list[float]
    group: str | None = None
    fleet: str | None = None
    weight: float | None = None
    cv: float | None = None
    pool: int | None = None
    """A file's number for the group or the fleet, from 1, where it gives no name."""
    second_pool: int | None = None
    """Its number for the group, in a series of a fleet's catch."""


@dataclass
class FoodWeb:
    groups: dict[str, WebGroup]
    fleets: dict[str, Fleet]
    has_fates: bool
    """Without them, what flows to detritus is unknown."""
    tool: Tool = "Rpath"
    """Where it comes from. The balance follows that tool's conventions."""
    level_rule: Tool = "Rpath"
    """Whose definition of trophic level is shown for it."""
    title: str = ""
    unit: str = USUAL_UNIT
    """Of biomass."""
    first_year: int | None = None
    species: dict[str, StagedSpecies] = field(default_factory=dict)
    vulnerabilities: dict[tuple[str, str], float] = field(default_factory=dict)
    """Ecosim's, by prey and predator, where they are given."""
    datasets: dict[str, list[TimeSeries]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What the user should know of how the files were read."""

    def add_fleet(self, name: str) -> Fleet:
        """Once the groups are in, since a fleet may not keep the name of one."""
        own = name
        while own in self.groups or own in self.fleets:
            own += " (fleet)"
        if own != name:
            self.notes.append(f"The fleet {name} becomes {own}, as its name is taken.")
        self.fleets[own] = Fleet(own)
        return self.fleets[own]

    def send_waste_to(self, pool: str) -> None:
        """Make one detritus group the fate of all dead matter and discards."""
        living = [group for group in self.groups.values() if not group.is_detritus]
        for group in living:
            group.fates = {pool: 1.0}
        for fleet in self.fleets.values():
            fleet.fates = {pool: 1.0}
        self.has_fates = True

    def catch(self, group: str) -> float:
        return sum(fleet.catch(group) for fleet in self.fleets.values())

    def listing(self, chosen: Iterable[bool]) -> str:
        """Some of the groups, as they would stand in a sentence."""
        return listing(name for name, wanted in zip(self.groups, chosen, strict=True) if wanted)
