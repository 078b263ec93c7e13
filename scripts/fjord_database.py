"""Write docs/examples/fjord.eiixml: the bundled fjord in EwE's tables, with simulated surveys.

Run `python -m scripts.fjord_database`. It has the tables that skebub reads, not all of EwE's.
"""

from pathlib import Path

import numpy as np

import skebub
from tests.support.native_files import BLANK, eiixml, table

FIRST_YEAR = 2001
EFFORTS = {
    "Trawl": [1.0] * 3 + [2.2] * 8 + [0.3] * 8 + [1.0] * 5,
    "Seine": [1.0] * 7 + [2.5] * 8 + [1.0] * 9,
}
TRUTH = {"Flatfish.vulnerability": 5, "Seals.start_biomass": 0.03}
"""What made the surveys, and the database does not know."""
SURVEYED, NOISE = ["Seals", "Cod", "Herring", "Flatfish"], 0.1
PEDIGREE = {"biomass": "BiomassAreaInput", "pb": "PBInput", "qb": "QBInput", "diet": "DietComp"}


def web_tables(model):
    web, balance = model.food_web(), model.mass_balance()
    number = {name: at for at, name in enumerate(web.groups, 1)}
    fleets = list(enumerate(web.fleets.values(), 1))
    (species,) = web.species.values()
    groups = []
    for row, (name, group) in enumerate(web.groups.items()):
        given = {
            "Biomass": BLANK if group.ee else float(f"{balance.biomass[row]:.7g}"),
            "ProdBiom": group.pb or BLANK,
            "ConsBiom": float(f"{balance.qb[row]:.7g}") if group.eats else BLANK,
            "EcoEfficiency": group.ee or BLANK,
            "ProdCons": BLANK,
            "Unassim": group.unassimilated,
            "ImpVar": group.diet.get("Import", 0),
            "vbK": species.k if group.is_stage else BLANK,
        }
        kind = 2 if group.is_detritus else group.autotrophy
        groups.append(
            {"GroupID": row + 1, "Sequence": row + 1, "GroupName": name, "Type": kind, **given}
        )
    pairs = [(eater, prey) for eater in web.groups.values() for prey in number]
    return {
        "EcopathModel": table(
            "Name FirstYear UnitCurrency UnitTime", (web.title, FIRST_YEAR, 5, 1)
        ),
        "EcopathGroup": groups,
        "EcopathDietComp": table(
            "PredID PreyID Diet DetritusFate",
            *(
                (number[eater.name], number[prey], *shares)
                for eater, prey in pairs
                if any(shares := (eater.diet.get(prey, 0), eater.fates.get(prey, 0)))
            ),
        ),
        "EcopathFleet": table("FleetID Sequence FleetName", *((n, n, f.name) for n, f in fleets)),
        "EcopathCatch": table(
            "GroupID FleetID Landing Discards DiscardMortality",
            *(
                (number[name], n, fleet.landings.get(name, 0), fleet.discards.get(name, 0), 1)
                for n, fleet in fleets
                for name in number
                if fleet.catch(name)
            ),
        ),
        "EcopathDiscardFate": table(
            "FleetID GroupID DiscardFate",
            *((n, number[pool], share) for n, f in fleets for pool, share in f.fates.items()),
        ),
        "Stanza": table(
            "StanzaID StanzaName BABsplit WmatWinf RecPower LeadingLifeStage",
            (1, species.name, 0, species.maturity_weight, 1, len(species.stages)),
        ),
        "StanzaLifeStage": table(
            "StanzaID GroupID Sequence AgeStart",
            *((1, number[s.group], n, s.first_age) for n, s in enumerate(species.stages, 1)),
        ),
        "Pedigree": table("LevelID Confidence", *((level, 10 * level) for level in range(1, 5))),
        "EcopathGroupPedigree": table(
            "GroupID LevelID VarName",
            *(
                (number[name], round(10 * width), PEDIGREE[field])
                for name, group in web.groups.items()
                for field, width in group.pedigree.items()
            ),
        ),
        "EcosimScenario": table("ScenarioID ScenarioName LastSaved", (1, "First guess", 45000)),
        "EcosimScenarioGroup": table(
            "ScenarioID GroupID EcopathGroupID", *((1, n, n) for n in number.values())
        ),
        "EcosimScenarioForcingMatrix": table(
            "ScenarioID PredID PreyID vulnerability",
            *((1, number[b], number[a], v) for (a, b), v in web.vulnerabilities.items()),
        ),
    }


def series_tables(model):
    cells = [
        {"year": year, "group": fleet, "value": value}
        for fleet, values in EFFORTS.items()
        for year, value in enumerate(values, 1)
    ]
    years = len(EFFORTS["Trawl"])
    run = skebub.simulate(model.with_values(TRUTH), years, scenario={"series": {"effort": cells}})
    surveys = run["biomass_midyear"].sel(group=SURVEYED).to_pandas()
    surveys *= np.random.default_rng(1).lognormal(0, NOISE, surveys.shape)
    series = [(f"{name} survey", 0, values) for name, values in surveys.items()]
    series += [(f"{name} effort", 3, values) for name, values in EFFORTS.items()]
    groups = [list(model.groups).index(name) + 1 for name in SURVEYED]
    fleets = [list(model.fleets).index(name) + 1 for name in EFFORTS]
    return {
        "EcosimTimeSeriesDataset": table(
            "DatasetID DatasetName FirstYear NumPoints DataInterval",
            (1, "Simulated surveys", FIRST_YEAR, years, 0),
        ),
        "EcosimTimeSeries": table(
            "TimeSeriesID DatasetID DatName DatType WtType TimeValues",
            *(
                (n, 1, name, kind, 1, " ".join(f"{each:.4g}" for each in values))
                for n, (name, kind, values) in enumerate(series, 1)
            ),
        ),
        "EcosimTimeSeriesGroup": table("TimeSeriesID GroupID", *enumerate(groups, 1)),
        "EcosimTimeSeriesFleet": table("TimeSeriesID FleetID", *enumerate(fleets, len(groups) + 1)),
    }


if __name__ == "__main__":
    fjord = skebub.load("fjord")
    path = Path(__file__).parents[1] / "docs" / "examples" / "fjord.eiixml"
    path.write_bytes(eiixml(web_tables(fjord) | series_tables(fjord)) + b"\n")
