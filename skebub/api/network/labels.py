"""What each index of the whole web is called, its unit, and why a web might lack it."""

from typing import NamedTuple

FLOW, BITS = "{biomass} a year", "{biomass} a year × bits"
_NO_FLOWS, _NO_PRODUCERS = "nothing flows", "the web has no primary production"
_CLOSED = "some flows go round for ever, and never leave the web"
_SHORT = "that chain does not reach level IV"


class Label(NamedTuple):
    name: str
    unit: str = ""
    lack: str = _NO_FLOWS


SYSTEM = {
    "consumption": Label("All consumption", FLOW),
    "exports": Label("All exports", FLOW),
    "respiration": Label("All respiration", FLOW),
    "flow_to_detritus": Label("All flows into detritus", FLOW),
    "throughput": Label("Total system throughput", FLOW),
    "production": Label("All production", FLOW),
    "primary_production": Label("Net primary production, PP", FLOW),
    "net_production": Label("Net system production", FLOW),
    "biomass": Label("Living biomass, B", "{biomass}"),
    "primary_over_respiration": Label("PP over respiration", "", "nothing respires"),
    "primary_over_biomass": Label("PP over B", "per year"),
    "biomass_over_throughput": Label("B over throughput", "years"),
    "catch": Label("Catch, with dead discards", FLOW),
    "catch_level": Label("Mean trophic level of the catch", "", "nothing is caught"),
    "gross_efficiency": Label("Gross efficiency, catch over PP", "", _NO_PRODUCERS),
    "connectance": Label("Connectance", "", "nothing lives"),
    "system_omnivory": Label("System omnivory", "", "nothing eats"),
    "shannon": Label("Shannon diversity", "", "nothing lives"),
    "cycled_throughput": Label("Cycled throughput", FLOW, _CLOSED),
    "finn": Label("Finn's cycling index", "% of throughput", _CLOSED),
    "path_length": Label("Finn's mean path length", "", _CLOSED),
    "ascendency": Label("Ascendency", BITS),
    "overhead": Label("Overhead", BITS),
    "capacity": Label("Capacity", BITS),
    "relative_ascendency": Label("Relative ascendency", "% of capacity"),
    "transfer_efficiency": Label("Mean transfer efficiency, II to IV", "%", _SHORT),
    "transfer_efficiency_producers": Label("The same, from producers", "%", _SHORT),
    "transfer_efficiency_detritus": Label("The same, from detritus", "%", _SHORT),
    "ppr_producers": Label("PPR of the catch, from producers", FLOW),
    "ppr_detritus": Label("PPR of the catch, from detritus", FLOW),
    "ppr_percent": Label("PPR of the catch", "% of PP and detritus", _NO_PRODUCERS),
}
