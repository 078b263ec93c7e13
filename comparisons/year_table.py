"""One year summed up by group, in the columns of Bax's (1983) Table 1."""

import pandas as pd

from skebub.base.arrays import Vector, quotient
from skebub.base.calendar import DAYS_A_YEAR
from skebub.timestepper.engine.annual_map import AnnualMap

_STARVATION_MONTH = 3

HEADINGS = {
    "biomass": "Mean biomass",
    "consumption": "Eaten % a year",
    "fishing": "Fished % a year",
    "food": "Need % a day",
    "starvation": "Starved % in March",
    "growth": "Growth a year",
}


def year_table(annual_map: AnnualMap, state: Vector) -> pd.DataFrame:
    """Those of the `HEADINGS` that the map has outputs for. Percentages are of mean biomass."""
    year = annual_map.run(state, 1, monthly=True)
    annual = {name: values[0] for name, values in year.annual.items()}
    biomass = annual["biomass"]
    percent = quotient(100, biomass)
    columns = {"biomass": biomass}
    if "consumption" in annual:
        columns["consumption"] = annual["consumption"] * percent
    if "fishing_mortality" in annual:
        columns["fishing"] = 100 * annual["fishing_mortality"]
    elif "catch" in annual:
        columns["fishing"] = annual["catch"] * percent
    if "need" in annual:
        columns["food"] = annual["need"] * percent / DAYS_A_YEAR
    if "starvation" in annual:
        columns["starvation"] = 100 * year.monthly["starvation"][0, _STARVATION_MONTH - 1]
    if "growth" in annual:
        columns["growth"] = annual["growth"]
    return pd.DataFrame(columns, index=pd.Index(annual_map.groups, name="group"))
