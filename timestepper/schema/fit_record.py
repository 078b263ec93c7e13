"""What a fitted model keeps: its surveys, its history, and how well each parameter is known."""

from collections.abc import Container
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from skebub.base import limits
from skebub.base.arrays import Vector
from skebub.timestepper.schema.validation import Checked, Fraction, Name, Number, Positive, Text

Year = Annotated[int, Field(ge=-1_000_000, le=1_000_000)]
"""Not strict, since the keys of a TOML table are text."""
Measure = Literal["biomass", "catch"]


class Survey(Checked):
    """One series that a model is compared with."""

    group: Name
    measure: Measure = "biomass"
    absolute: bool = False
    """It is in the model's unit, and not only in proportion."""
    weight: Positive = 1.0
    values: dict[Year, Positive]
    cvs: dict[Year, Positive] = Field({})

    def within(self, years: Container[int]) -> Self:
        values = {year: self.values[year] for year in sorted(self.values) if year in years}
        cvs = {year: cv for year, cv in self.cvs.items() if year in values}
        return self.model_copy(update={"values": values, "cvs": cvs})


class Estimate(Checked):
    prior: Text
    before: Number
    score: Number
    """Where the fit put it in its prior, as a standard normal deviate."""
    covariance: tuple[Number, ...]
    """Of that score with those of the earlier parameters, and last with itself."""


class FitRecord(Checked):
    first_year: Year
    last_year: Year
    start: Literal["input", "equilibrium"] = "input"
    drift: Fraction
    parameters: dict[Text, Estimate] = Field({})
    surveys: dict[Text, Survey]
    history: dict[Text, dict[Year, Number]] = Field({})
    """Each value that was not the model's own, by name and year. `GROUP.cut` is a cut."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 < len(self.years) <= limits.YEARS:
            raise ValueError(f"its years cannot run from {self.first_year} to {self.last_year}")
        for place, (name, each) in enumerate(self.parameters.items(), 1):
            if len(each.covariance) != place:
                raise ValueError(f"the covariance of {name} must have {place} numbers")
        try:
            self.spread()
        except np.linalg.LinAlgError:
            raise ValueError("its covariance is not positive definite; fit it again") from None
        return self

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    def spread(self) -> Vector:
        """The matrix that turns independent standard normal deviates into errors of the scores."""
        lower = np.zeros((len(self.parameters),) * 2)
        for row, each in enumerate(self.parameters.values()):
            lower[row, : row + 1] = each.covariance
        return np.asarray(np.linalg.cholesky(lower), float)
