"""The parameters that a model gains on a grid, and their checks."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from skebub.base.calendar import MONTHS
from skebub.base.errors import suggestion
from skebub.timestepper.grid.cells import Grid
from skebub.timestepper.schema.model import Group
from skebub.timestepper.schema.validation import (
    Angle,
    Monthly,
    NonNegative,
    Number,
    Positive,
    Unit,
)


def as_grid(given: Any) -> Grid:
    if isinstance(given, Mapping) and isinstance(given.get("packed"), str):
        return Grid.unpack(given["packed"])
    if not isinstance(given, Grid):
        raise ValueError("must be the name of a netCDF file, in a TOML model file")
    return given


def _check_subregion(name: str, info: ValidationInfo) -> str:
    grid = (info.context or {}).get("grid")
    if grid is not None and name not in grid.subregions:
        raise ValueError(f"the grid has no subregion {name!r}{suggestion(name, grid.subregions)}")
    return name


def _all_year(given: Any) -> Any:
    return [given] * MONTHS if isinstance(given, int | float) else given


GridField = Annotated[
    Grid,
    PlainValidator(as_grid),
    PlainSerializer(lambda grid: {"packed": grid.packed}),
    WithJsonSchema({"type": "string"}),
]
Subregion = Annotated[str, AfterValidator(_check_subregion)]
Effort = dict[Subregion, NonNegative]
_Pace = Annotated[NonNegative, Field(le=1e12)]
_Speed = Annotated[_Pace, Unit("km per month")]
_Depth = Annotated[Positive, Unit("m")]
_Celsius = Annotated[Number, Unit("°C")]


class Placed(Group):
    min_depth: _Depth | None = Field(None, description="Shallowest water that it lives in, m")
    max_depth: _Depth | None = Field(None, description="Deepest water that it lives in, m")

    @field_validator("max_depth", "max_temperature", check_fields=False)
    @classmethod
    def _check_range(cls, highest: float | None, info: ValidationInfo) -> float | None:
        other = str(info.field_name).replace("max", "min")
        if (
            highest is not None
            and (lowest := info.data.get(other)) is not None
            and lowest > highest
        ):
            raise ValueError(f"is under the {other}, {lowest:g}")
        return highest


class Fished(Placed):
    effort: Effort = Field({}, description="Multiplier of fishing by subregion; 0 closes it")


class Visiting(Placed):
    presence: dict[Subregion, Annotated[Monthly[NonNegative], BeforeValidator(_all_year)]] = Field(
        {}, description="Multiplier of a forced or apex biomass by subregion: one, or one a month"
    )


class Migrating(Fished):
    homing_speed: _Speed = Field(50.0, description="Speed of return to the depth range, km a month")
    migration_speed: _Speed = Field(0.0, description="Greatest seasonal speed, km a month")
    migration_phase: Angle = Field(0.0, description="Time of that speed, in degrees: 30 a month")
    heading: Angle | None = Field(
        None, description="Direction then, clockwise from north; without it, towards deep water"
    )
    diffusion: Annotated[_Pace, Unit("km² per month")] = Field(
        0.0, description="Random movement, km² a month"
    )
    layer: Literal["demersal", "pelagic"] = Field(
        "demersal", description="demersal feels the bottom's temperature, pelagic the surface's"
    )
    min_temperature: _Celsius | None = Field(None, description="It leaves colder water, °C")
    max_temperature: _Celsius | None = Field(None, description="It leaves warmer water, °C")
    thermal_speed: _Speed = Field(50.0, description="Speed of leaving such water, km a month")

    def idle(self) -> set[str]:
        idle = super().idle()
        if self.min_depth is None and self.max_depth is None:
            idle |= {"homing_speed"}
        if self.min_temperature is None and self.max_temperature is None:
            idle |= {"thermal_speed"}
        return idle
