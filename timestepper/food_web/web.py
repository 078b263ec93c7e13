"""An Ecopath food web as its files give it. Rates are per year, and None is a blank."""

from dataclasses import dataclass, field

IMPORT = "Import"
"""Food from outside the web, as diets name it."""


@dataclass
class WebGroup:
    name: str
    is_detritus: bool = False
    autotrophy: float = 0.0
    """0 for a consumer, 1 for a producer, and between them for a mixotroph."""
    biomass: float | None = None
    pb: float | None = None
    """Production over biomass."""
    qb: float | None = None
    """Consumption over biomass."""
    ee: float | None = None
    """Ecotrophic efficiency: the share of production that is eaten, caught or accumulated."""
    accumulation: float = 0.0
    unassimilated: float = 0.0
    detritus_input: float = 0.0
    diet: dict[str, float] = field(default_factory=dict)
    fates: dict[str, float] = field(default_factory=dict)
    """The share of its dead matter that goes to each detritus group."""
    is_stage: bool = False
    """One age stage of a population that Ecopath ties together as stanzas."""
    pedigree: dict[str, float] = field(default_factory=dict)
    """Relative uncertainty of its `biomass`, `pb`, `qb` and `diet`."""

    @property
    def eats(self) -> bool:
        return not self.is_detritus and self.autotrophy < 1

    @property
    def kind(self) -> str:
        if self.is_detritus:
            return "detritus"
        return {0.0: "consumer", 1.0: "producer"}.get(self.autotrophy, "mixotroph")


@dataclass
class Fleet:
    name: str
    landings: dict[str, float] = field(default_factory=dict)
    discards: dict[str, float] = field(default_factory=dict)
    fates: dict[str, float] = field(default_factory=dict)
    """The share of its discards that goes to each detritus group."""
    pedigree: dict[str, float] = field(default_factory=dict)
    """Relative uncertainty of its catch of each group."""

    def catch(self, group: str) -> float:
        return self.landings.get(group, 0.0) + self.discards.get(group, 0.0)


@dataclass
class FoodWeb:
    groups: dict[str, WebGroup]
    fleets: dict[str, Fleet]
    has_fates: bool
    """Without them, what flows to detritus is unknown."""
    notes: list[str] = field(default_factory=list)
    """What the user should know of how the files were read."""

    def catch(self, group: str) -> float:
        return sum(fleet.catch(group) for fleet in self.fleets.values())
