"""The numbers that DYNUMES (Gallagher 1983) needs, beyond those of SKEBUB on a grid."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from pydantic import Field, ValidationInfo, field_validator

from skebub.timestepper.engine.blueprint import Blueprint
from skebub.timestepper.models.skebub_1983_grid import (
    GridApex,
    GridDynamic,
    GridForced,
    Skebub1983Grid,
)
from skebub.timestepper.schema.kinds import Web
from skebub.timestepper.schema.model import Group, Part
from skebub.timestepper.schema.parameters import Table
from skebub.timestepper.schema.validation import (
    Angle,
    Diet,
    NonNegative,
    PerMonth,
)


class _TwoDiets(Group):
    deep_diet: Diet = Field({}, description="The diet in water over 500 m deep, if it differs")

    @field_validator("deep_diet")
    @classmethod
    def _check_shallow(cls, deep: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        if any(deep.values()) and "diet" in info.data and not any(info.data["diet"].values()):
            raise ValueError("needs a `diet` for shallow water too")
        return deep

    @property
    def shares(self) -> Mapping[str, float]:
        shallow = super().shares
        return {prey: shallow.get(prey, 0.0) for prey in {**shallow, **self.deep_diet}}


class _Seasonal(_TwoDiets):
    growth_amplitude: PerMonth = Field(0.0, description="Half the yearly range of growth")
    growth_phase: Angle = Field(
        0.0, description="Time of most growth and maintenance, in degrees: 30 a month"
    )


# Temperature does not enter growth, so its fields are taken away.
class DynumesDynamic(_Seasonal, GridDynamic):
    acclimation: ClassVar[None] = None  # type: ignore[misc]


class DynumesForced(_Seasonal, GridForced):
    acclimation: ClassVar[None] = None  # type: ignore[misc]


class DynumesApex(_TwoDiets, GridApex):
    pass


class Dynumes1983(Skebub1983Grid):
    family: ClassVar[str] = "dynumes-1983"

    temperature: ClassVar[None] = None  # type: ignore[misc]
    logistic_a: NonNegative = Field(
        0.5 * math.exp(1.5), description="Reach of the logistic diet rule: a share can rise by half"
    )
    groups: Web[DynumesDynamic, DynumesForced, DynumesApex]  # type: ignore[assignment]

    def tables(self, part: Part) -> dict[str, Table]:
        tables = super().tables(part)
        return tables | {"deep_diet": tables["diet"]}

    def blueprint(self, *, regulated: bool) -> Blueprint:
        plan = super().blueprint(regulated=regulated)
        return replace(
            plan,
            fixed={name: value for name, value in plan.fixed.items() if name != "heated"},
            state=[
                b._replace(field="eaten_share") if b.field == "net_rate" else b for b in plan.state
            ],
        )


MODEL = Dynumes1983
