"""Rates in words that cannot be misread: with their unit, and with what regulation adds."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from skebub.api.common.result import readable
from skebub.base.errors import listing

NOTABLE_REGULATION = 0.25
"""The share of a group's growth from which regulation is warned of."""


def times_a_year(unit: str) -> int:
    """What makes a rate in a parameter's unit an annual one."""
    return 12 if unit == "per month" else 1


def rate_words(rate: float, unit: str) -> str:
    """`0.025 per month (0.3 per year)`, since fishing is usually quoted by the year."""
    annual = f" ({times_a_year(unit) * rate:z.4g} per year)" * (times_a_year(unit) > 1)
    return f"{rate:z.4g} {unit}{annual}"


def regulation_share(year: Mapping[str, Any], groups: Any) -> pd.Series:
    """By group, from a year's outputs. Empty for a model that has no such growth."""
    if "regulation" not in year or "growth" not in year:
        return pd.Series(dtype=float)
    growth = pd.Series(np.abs(year["growth"]), groups)
    return np.asarray(year["regulation"]) / growth.where(growth > 0)


def regulation_warnings(shares: pd.Series, when: str) -> list[str]:
    notable = shares[shares >= NOTABLE_REGULATION].sort_values(ascending=False)
    named = listing((f"{share:.0%} for {group}" for group, share in notable.items()), most=4)
    return [f"{when}, much of the growth is regulation, which no food pays for: {named}."] * bool(
        named
    )


def shortfall_warnings(year: Mapping[str, Any], groups: Any, unit: str, when: str) -> list[str]:
    short = pd.Series(year.get("shortfall", 0.0), groups)
    if (short := short[short > 0]).empty:
        return []
    return [
        f"{when} the stocks cannot supply {readable(short.sum())} {unit} a year of the fixed "
        f"catches: {listing(short.index)}."
    ]
