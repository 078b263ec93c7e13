"""The numbers that the Bulk Biomass Model (Laevastu and Favorite 1978) needs, and its map."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from skebub.base.errors import InputError, listing, placing
from skebub.base.mistakes import Mistakes
from skebub.timestepper.engine.annual_map import Relaxation
from skebub.timestepper.engine.blueprint import Blueprint, StateBlock
from skebub.timestepper.engine.kernel_map import KernelMap
from skebub.timestepper.schema.kinds import (
    ApexGroup,
    Forced,
    SeasonalStock,
    Web,
    WebModel,
)
from skebub.timestepper.schema.model import Group, Model
from skebub.timestepper.schema.parameters import Address, resolve
from skebub.timestepper.schema.validation import (
    Angle,
    Biomass,
    Fraction,
    NonNegative,
    PerDay,
    SomeBiomass,
)

_ITERATIONS = 200  # the most that the report expects to need
_DIVISOR = 12.0
_OUTLOOKS = {"minimum": 1, "saturation": -1}
_NO_FORECAST = (
    "This model gives the biomass that is needed to bear the losses, so more fishing raises it. "
    "It is no forecast: a run drifts from the solution, by rounding alone if by nothing else."
)

# Fields of the kernels that are named otherwise than in model files.
_KERNEL_FIELDS = {"biomass": "reference_biomass", "backward_weight": None}


class DynamicGroup(SeasonalStock):
    growth_cost: NonNegative = Field(0.0, description="Food for each unit of growth")
    growth_range: Fraction = Field(0.1, description="Plausible error of growth, as a share")
    ration_range: Fraction = Field(0.1, description="Plausible error of the food, as a share")
    ascertained: SomeBiomass | None = Field(
        None, description="A surveyed biomass, which is then held constant"
    )

    def at_start(self) -> set[str]:
        return {"biomass"}


class ForcedGroup(Forced):
    kind: Literal["forced"] = "forced"
    ration: PerDay = Field(0.0, description=SeasonalStock.model_fields["ration"].description)
    second_amplitude: Biomass = Field(0.0, description="Amplitude of a half-yearly cosine")
    second_phase: Angle = Field(0.0, description="Its phase, in degrees: 60 a month")

    @field_validator("second_amplitude")
    @classmethod
    def _check_second(cls, second: float, info: ValidationInfo) -> float:
        if second + info.data.get("amplitude", 0) > info.data.get("biomass", np.inf):
            raise ValueError("with the amplitude, is above the mean biomass")
        return second


def _is_computed(group: Group) -> bool:
    return isinstance(group, DynamicGroup) and group.ascertained is None


def _check_unknowns(groups: dict[str, Group]) -> dict[str, Group]:
    if not any(map(_is_computed, groups.values())):
        raise ValueError("every dynamic group is ascertained, which leaves nothing to solve for")
    return groups


class Bbm1978(WebModel):
    family: ClassVar[str] = "bbm-1978"
    abilities = Model.abilities | {"relaxation"}
    default_start: ClassVar[str] = "equilibrium"  # from a first guess, a run breaks down at once
    default_years: ClassVar[int] = 10  # and from the solution, by rounding, in about 25
    replaced_by = WebModel.replaced_by | {
        "biomass": ("monthly_biomass", "ascertained"),
        "cut": ("ascertained",),
    }

    case: Literal["fished", "minimum", "equilibrium", "saturation"] = Field(
        "fished",
        description="Which biomass: fished, minimum (sustainable), equilibrium (unfished) or "
        "saturation",
    )
    backward_weight: Fraction = Field(
        0.5, description="Weight of formula 12 in the report's iteration; 0 is formula 11 alone"
    )
    groups: Annotated[Web[DynamicGroup, ForcedGroup, ApexGroup], AfterValidator(_check_unknowns)]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "") -> Self:
        """As for any model. A table `subregions` is passed to `with_subregions`."""
        whole = super().from_dict({k: v for k, v in data.items() if k != "subregions"}, source)
        with placing(source):
            return whole.with_subregions(data["subregions"]) if "subregions" in data else whole

    def with_subregions(self, subregions: Mapping[str, Mapping[str, Any]]) -> Self:
        """An independent copy of the groups for each subregion, named `SUBREGION/GROUP`.

        Each subregion gives the values in which it differs, named as for `with_values`.
        """
        if not isinstance(subregions, Mapping) or not subregions:
            raise InputError("subregions: must hold a table for each subregion")
        groups, mistakes = {}, Mistakes()
        for region, changes in subregions.items():
            with mistakes.gathering(f"subregions.{region}"):
                for name, group in self._subregion(changes).to_dict()["groups"].items():
                    diet = {f"{region}/{prey}": share for prey, share in group["diet"].items()}
                    groups[f"{region}/{name}"] = group | {"diet": diet}
        mistakes.raise_any()
        return self.rebuilt(self.to_dict() | {"groups": groups})

    def _subregion(self, changes: Any) -> Self:
        if not isinstance(changes, Mapping):
            raise InputError("must be a table of changed values")
        values = dict(_flattened(changes))
        changed = self.adjusted(values)
        if shared := [name for name in values if resolve(self, name)[0].owner is None]:
            raise InputError(f"{listing(shared)} cannot differ between subregions")
        return changed

    def remark(self, address: Address, before: Model) -> str | None:
        if address.field in address.part(self).at_start():
            return "is only a first guess, and moves no equilibrium; `ascertained` holds a biomass"
        if address.field == "backward_weight":
            return "acts only in the report's iteration, not in a run or the solved equilibrium"
        if address.field.endswith("_range") and self.case not in _OUTLOOKS:
            return "has no effect unless `case` is minimum or saturation"
        if address.field == "fishing" and self.case == "equilibrium":
            return "has no effect while `case` is equilibrium, which is unfished"
        return super().remark(address, before)

    def annual_map(self, *, regulated: bool = True) -> KernelMap:
        if not regulated:
            self.require("unregulated")
        names, groups = list(self.groups), list(self.groups.values())
        rows = [row for row, each in enumerate(groups) if _is_computed(each)]
        ascertained = [each.get("ascertained") for each in groups]
        start = [groups[row].biomass for row in rows]
        return KernelMap(
            Blueprint(
                system=self.system_name,
                replacements=self.replacements,
                groups=names,
                links=self.diet_links(),
                fixed={
                    "outlook": _OUTLOOKS.get(self.case, 0),
                    "fished": self.case != "equilibrium",
                    "backward_weight": self.backward_weight,
                    "dynamic": [_is_computed(each) for each in groups],
                    "surveyed": [each is not None for each in ascertained],
                    "tabulated": [each.get("monthly_biomass") is not None for each in groups],
                },
                parameters=self.kernel_parameters(_KERNEL_FIELDS),
                state=[StateBlock("biomass", rows, start, positive=True, stock=True, scales=True)],
                reference=[held or g.biomass for held, g in zip(ascertained, groups, strict=True)],
                keeps_sign=False,
            )
        )

    def relaxation(self, *, sign: int = -1, anchor_month: int = 1) -> Relaxation:
        if anchor_month != 1:
            raise InputError("the 1978 iteration compares two Januaries, and has no other anchor")
        free_map = self.annual_map()
        return Relaxation(
            free_map,
            iteration=lambda aga: free_map.with_settings({"aga": aga, "aga_sign": sign}),
            schedule=lambda _: _DIVISOR,
            iterations=_ITERATIONS,
        )

    @property
    def caveats(self) -> tuple[str, ...]:
        surveyed = [name for name, g in self.groups.items() if g.get("ascertained")]
        if not surveyed:
            return (_NO_FORECAST,)
        year = self.annual_map()
        surplus = year.run(year.start, 1, monthly=True).monthly["consumption"][0]
        short = [name for name in surveyed if surplus[:, year.groups.index(name)].min() < 0]
        notes = [
            _NO_FORECAST,
            f"The share of {listing(surveyed)} in each diet is scaled to what the ascertained "
            "biomass can supply: a run's `diet_factor` gives the scale, and `food` less `need` "
            "the difference.",
        ]
        if short:
            notes.append(
                f"The ascertained biomass of {listing(short)} is infeasible: in some months its "
                "growth does not cover its other losses, so its consumption is negative."
            )
        return tuple(notes)


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads `herring.fishing = 0` as nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


MODEL = Bbm1978
