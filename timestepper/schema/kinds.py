"""The kinds of group that the reports' biomass models share: dynamic, forced and apex."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, TypeVar

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, ValidationInfo, field_validator

from skebub.base import limits
from skebub.timestepper.schema.effects import CHOOSER, PREDATOR
from skebub.timestepper.schema.model import Group, Model
from skebub.timestepper.schema.parameters import Address
from skebub.timestepper.schema.validation import (
    Angle,
    Biomass,
    Diet,
    Monthly,
    Name,
    NonNegative,
    PerDay,
    PerMonth,
    SomeBiomass,
)


class Eater(Group):
    kind: str = Field(description="dynamic (the default), forced or apex")
    biomass: Biomass = Field(description="Annual mean biomass, in the model's unit")
    diet: Diet = Field({}, description="Share of each prey in the food; the shares sum to 1")
    uncertainty: dict[Name, NonNegative] | None = Field(
        None, description="Relative uncertainty of each parameter, for ensembles"
    )


class Forced(Eater):
    """A group whose biomass is given for each month."""

    amplitude: Biomass = Field(0.0, description="Half the yearly range of a forced biomass")
    phase: Angle = Field(0.0, description="Time of its peak, in degrees: 30 a month")
    monthly_biomass: Monthly[Biomass] | None = Field(
        None, description="Forced biomass in each month, in place of the cosine"
    )

    @field_validator("amplitude")
    @classmethod
    def _check_amplitude(cls, amplitude: float, info: ValidationInfo) -> float:
        if amplitude > info.data.get("biomass", amplitude):
            raise ValueError("is above the mean biomass, which would go negative")
        return amplitude


class ApexGroup(Forced):
    kind: Literal["apex"] = "apex"
    ration: PerDay = Field(description="An apex predator's food a day, as a share of biomass")


class SeasonalStock(Eater):
    """A dynamic group of the 1978 and 1979 models, whose growth and ration follow cosines."""

    kind: Literal["dynamic"] = Field("dynamic", description=Eater.model_fields["kind"].description)
    biomass: SomeBiomass = Field(description="First guess of the biomass, in the model's unit")
    growth: PerMonth = Field(description="Mean growth rate, per month")
    growth_amplitude: PerMonth = Field(0.0, description="Half the yearly range of growth")
    growth_phase: Angle = Field(0.0, description="Time of fastest growth, in degrees: 30 a month")
    ration: PerDay = Field(0.0, description="Mean food a day, as a share of biomass")
    ration_amplitude: PerDay = Field(0.0, description="Half the yearly range of the ration")
    ration_phase: Angle = Field(0.0, description="Time of the largest ration, in degrees")
    mortality: PerMonth = Field(0.0, description="Mortality other than predation, per month")
    fishing: PerMonth = Field(0.0, description="Fishing rate, per month")

    @field_validator("ration_amplitude")
    @classmethod
    def _check_ration(cls, amplitude: float, info: ValidationInfo) -> float:
        if amplitude > info.data.get("ration", amplitude):
            raise ValueError("is above the mean ration, which would go negative")
        return amplitude


class WebModel(Model):
    """A model made of these kinds."""

    needs: ClassVar[dict[str, tuple[str, ...]]] = {
        "phase": ("amplitude",),
        "second_phase": ("second_amplitude",),
        "growth_phase": ("growth_amplitude",),
        "ration_phase": ("ration_amplitude",),
        "diet": ("ration", "maintenance", "growth_cost"),
        **dict.fromkeys(["ration", "ration_amplitude", "maintenance", "growth_cost"], ("diet",)),
        **dict.fromkeys(["availability", "edible"], (CHOOSER,)),
        "allowed": (PREDATOR,),
    }
    replaced_by: ClassVar[dict[str, tuple[str, ...]]] = dict.fromkeys(
        ["biomass", "amplitude", "phase"], ("monthly_biomass",)
    )

    def remark(self, address: Address, before: Model) -> str | None:
        part = address.part(self)
        if part.get("kind") != "forced":
            return None
        if address.field in ("fishing", "catch", "season", "mortality"):
            return "the group is forced, so fishing it, or any other loss, changes no biomass"
        is_food = address.field in ("biomass", "monthly_biomass") and self.has(part, PREDATOR)
        if is_food and np.mean(address.value(self)) > np.mean(address.value(before) or np.inf):
            return (
                "the group is forced food, and predators that have enough grow at their own rate, "
                "so more of it does not speed their growth"
            )
        return None


def kind_of(group: Any) -> str | None:
    """Which class a group's data belongs to."""
    if isinstance(group, Mapping):
        return str(group.get("kind", "dynamic"))
    return getattr(group, "kind", None)


_G = TypeVar("_G", bound=Group)
_F = TypeVar("_F", bound=Group)
_A = TypeVar("_A", bound=Group)


def check_web(groups: dict[str, _G]) -> dict[str, _G]:
    mistakes = [
        f"{name} eats {prey}, but an apex predator is never eaten; make {prey} forced"
        for name, group in groups.items()
        for prey in group.shares
        if kind_of(groups.get(prey)) == "apex"
    ]
    if "dynamic" not in map(kind_of, groups.values()):
        mistakes.append("at least one group must be dynamic")
    if mistakes:
        raise ValueError("\n".join(mistakes))
    return groups


OneOf = Annotated[
    Annotated[_G, Tag("dynamic")] | Annotated[_F, Tag("forced")] | Annotated[_A, Tag("apex")],
    Discriminator(kind_of),
]
Web = Annotated[
    dict[Name, OneOf[_G, _F, _A]],
    Field(min_length=1, max_length=limits.GROUPS),
    AfterValidator(check_web),
]
"""A model's groups, given its dynamic, forced and apex classes."""
