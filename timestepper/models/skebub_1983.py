"""The numbers that SKEBUB (Bax 1983) needs, and the annual map that they make."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field

from skebub.timestepper.engine.annual_map import Lever, Relaxation
from skebub.timestepper.engine.blueprint import Blueprint, StateBlock
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.schema.effects import CHOOSER, LOGISTIC, REGULATION
from skebub.timestepper.schema.kinds import ApexGroup, Eater, Forced, Web, WebModel
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.schema.validation import (
    Count,
    Monthly,
    NonNegative,
    Number,
    PerDay,
    PerMonth,
    Positive,
    SomeBiomass,
    Unit,
)

_RELAXATION_ITERATIONS = 30
_FIRST_AGA, _LAST_AGA = 3.0, 4.8

# Fields of the kernels that are named otherwise than in model files.
_KERNEL_FIELDS = {
    "biomass": "reference_biomass",
    "catch": "annual_target",
    "season": "fishing_season",
    "passes": None,
}


def _check_temperature(degrees: float) -> float:
    if degrees <= 1:
        raise ValueError(
            f"{degrees:g} °C is too cold for the growth formula, which divides by the temperature "
            "and needs over 1 °C; to turn the temperature term off, delete the model's "
            "`temperature` (or use --set temperature=none) and any `acclimation` this low"
        )
    return degrees


Temperature = Annotated[Number, AfterValidator(_check_temperature), Unit("°C")]


class _Stock(Eater):
    """A group that can be eaten and fished."""

    growth: PerMonth = Field(0.0, description="Growth rate, per month")
    acclimation: Temperature | None = Field(
        None, description="Temperature at which growth is as given, °C"
    )
    mortality: PerMonth = Field(0.0, description="Mortality other than predation, per month")
    fishing: PerMonth = Field(0.0, description="Fishing rate, per month")
    catch: Annotated[NonNegative, Unit("{biomass} per year")] | None = Field(
        None, description="Fixed catch a year, in place of fishing"
    )
    season: Monthly[NonNegative] | None = Field(
        None, description="Multiplier of fishing or of the fixed catch in each month"
    )
    maintenance: PerDay = Field(0.0, description="Food a day, as a share of biomass")
    growth_cost: NonNegative = Field(0.0, description="Food for each unit of growth")
    availability: NonNegative = Field(0.75, description="Share of growth that may be eaten")
    edible: PerMonth = Field(
        1.0, description="For a group without growth: share of biomass that may be eaten a month"
    )

    def idle(self) -> set[str]:
        return {"edible"} if self.growth > 0 else {"availability"}


class DynamicGroup(_Stock):
    kind: Literal["dynamic"] = Field("dynamic", description=Eater.model_fields["kind"].description)
    biomass: SomeBiomass = Field(description=Eater.model_fields["biomass"].description)
    growth: PerMonth = Field(description=_Stock.model_fields["growth"].description)
    compensation: NonNegative = Field(
        0.0, description="Pull of this month's biomass on growth; Bax has 0"
    )

    def targets(self) -> set[str]:
        return {"biomass"}


class ForcedGroup(_Stock, Forced):
    kind: Literal["forced"] = "forced"


class Skebub1983(WebModel):
    family: ClassVar[str] = "skebub-1983"
    abilities = frozenset(
        ["balance", "diets", "ensembles", "reference", "relaxation", "spread", "unregulated"]
    )
    needs = WebModel.needs | {
        "acclimation": ("temperature",),
        "temperature": ("acclimation",),
        "season": ("fishing", "catch"),
        "effort": ("fishing", "catch"),
        "catch_cap": ("catch",),
        "compensation": ("growth",),
        "logistic_a": ("passes",),
        "logistic_b": ("passes",),
        "heading": ("migration_speed",),
        "migration_phase": ("migration_speed",),
    }
    replaced_by = WebModel.replaced_by | {"fishing": ("catch",)}
    only_with: ClassVar[dict[str, str]] = {
        "compensation": REGULATION,
        **dict.fromkeys(["passes", "logistic_a", "logistic_b"], LOGISTIC),
    }

    temperature: Monthly[Temperature] | None = Field(
        None, description="Water temperature in each month, °C; without it, growth is constant"
    )
    passes: Count = Field(1, le=1000, description="Number of logistic passes over the diets")
    logistic_a: NonNegative = Field(1.5, description="Reach of the logistic diet rule")
    logistic_b: NonNegative = Field(1.5, description="Steepness of the logistic diet rule")
    catch_cap: Annotated[Positive, Unit("per month")] = Field(
        0.25, description="Highest monthly fishing rate of a fixed catch"
    )
    groups: Web[DynamicGroup, ForcedGroup, ApexGroup]

    @property
    def caveats(self) -> tuple[str, ...]:
        if not any(group.get("compensation") for group in self.groups.values()):
            return ()
        return (
            "This model uses `compensation`, which is skebub's addition to Bax's formulas. Its "
            "regulation is growth that no food pays for, and results will differ from Ecosim's. "
            "For advice on an Ecopath web, import it with `--dynamics ecosim`.",
        )

    def remark(self, address: Address, before: Model) -> str | None:
        is_switch = address.field == "growth" and 0 in (address.value(self), address.value(before))
        if is_switch and self.has(address.part(self), CHOOSER):
            return (
                "at exactly 0, the share of the group that may be eaten in a month is `edible`, by "
                "default all of it; above 0 it is `availability` times growth. So predation jumps"
            )
        return super().remark(address, before)

    def annual_map(self, *, regulated: bool = True) -> KernelMap:
        return KernelMap(self.blueprint(regulated=regulated))

    def blueprint(self, *, regulated: bool) -> Blueprint:
        groups = list(self.groups.values())
        dynamic = [row for row, each in enumerate(groups) if each.kind == "dynamic"]
        starving = [row for row, each in enumerate(groups) if each.kind != "apex"]
        biomass = [groups[row].biomass for row in dynamic]
        amount: dict[str, Any] = {"positive": True, "scales": True, "follows": "reference_biomass"}
        return Blueprint(
            system=self.system_name,
            replacements=self.replacements,
            groups=list(self.groups),
            links=self.diet_links(),
            fixed={
                "regulated": regulated,
                "heated": self.temperature is not None,
                "passes": self.passes,
                "dynamic": [each.kind == "dynamic" for each in groups],
                "apex": [each.kind == "apex" for each in groups],
                "tabulated": [each.get("monthly_biomass") is not None for each in groups],
                "catch_fixed": [each.get("catch") is not None for each in groups],
                "fishing_season": 1.0,
            },
            parameters=self.kernel_parameters(_KERNEL_FIELDS),
            state=[
                StateBlock("biomass", dynamic, biomass, stock=True, **amount),
                StateBlock("net_rate", dynamic, 0.0),
                StateBlock("starvation", starving, 0.0),
                StateBlock("mean_biomass", dynamic, biomass, **amount),
            ],
            reference=[each.biomass for each in groups],
        )

    def relaxation(self, *, sign: int = -1, anchor_month: int = 1) -> Relaxation:
        self.require("relaxation")
        free_map = self.annual_map(regulated=False)
        settings = {"aga_sign": sign, "anchor_month": anchor_month}
        return Relaxation(
            free_map,
            iteration=lambda aga: free_map.with_settings({**settings, "aga": aga}),
            schedule=_aga,
            iterations=_RELAXATION_ITERATIONS,
        )

    def production(self, group: str) -> float | None:
        if self.groups[group].is_forced or self.can("maps"):
            return None
        by_group = self.annual_map().prepared("reference_production")
        return float(by_group[list(self.groups).index(group)])

    def levers(self) -> list[Lever]:
        self.require("balance")
        return [
            Lever(
                name, f"{name}.{'availability' if each.growth else 'edible'}", f"{name}.mortality"
            )
            for name, each in self.groups.items()
            if isinstance(each, DynamicGroup)
        ]

    def with_reference(self, biomass: Mapping[str, float]) -> Self:
        dynamic = [name for name, group in self.groups.items() if group.kind == "dynamic"]
        return self.adjusted({f"{name}.biomass": biomass[name] for name in dynamic})


def _aga(iteration: int) -> float:
    progress = min((iteration - 1) / (_RELAXATION_ITERATIONS - 1), 1)
    return _FIRST_AGA + (_LAST_AGA - _FIRST_AGA) * progress


MODEL = Skebub1983
