"""What EwE's database holds for Ecosim: the vulnerabilities of a scenario, and time series."""

from collections import defaultdict
from collections.abc import Mapping

from skebub.base.errors import InputError, listing, suggestion
from skebub.base.names import Names
from skebub.files.ecopath.native.records import Database, Record, by_id
from skebub.timestepper.food_web.web import Fleet, FoodWeb, TimeSeries, WebGroup

_ANNUAL = 0


def read_vulnerabilities(
    database: Database,
    groups: Mapping[int, WebGroup],
    web: FoodWeb,
    source: str,
    choice: str | None,
) -> None:
    scenarios = {row.text("ScenarioName"): row for row in database("EcosimScenario")}
    if choice is not None:
        if (name := Names(scenarios).find(choice)) is None:
            hint = suggestion(choice, scenarios) or ", nor any other"
            raise InputError(f"{source}: has no Ecosim scenario {choice!r}{hint}")
    elif scenarios:
        name = max(scenarios, key=lambda each: scenarios[each].amount("LastSaved"))
    else:
        return
    scenario = scenarios[name].whole("ScenarioID")

    def rows(table: str) -> list[Record]:
        return [row for row in database(table) if row.whole("ScenarioID") == scenario]

    # Ecosim numbers the groups anew in each scenario.
    own = {
        row.whole("GroupID"): groups.get(row.whole("EcopathGroupID"))
        for row in rows("EcosimScenarioGroup")
    }
    for row in rows("EcosimScenarioForcingMatrix"):
        prey, predator = own.get(row.whole("PreyID")), own.get(row.whole("PredID"))
        is_link = prey and predator and prey.name in predator.diet
        if prey and predator and is_link and (value := row.estimate("vulnerability")):
            web.vulnerabilities[prey.name, predator.name] = value
    note = f"The Ecosim scenario is {name!r}"
    if others := [repr(each) for each in scenarios if each != name]:
        why = "" if choice else ", the last that was saved"
        note += f"{why}; --choose takes another: {listing(others)}"
    count = len(web.vulnerabilities)
    read = f"Its vulnerabilities are read ({count})" if count else "It stores no vulnerabilities"
    web.notes.append(
        f"{note}. {read}; its other settings, such as feeding time, forcing functions and "
        "mediation, are not read."
    )


def read_datasets(
    database: Database, groups: Mapping[int, WebGroup], fleets: Mapping[int, Fleet], web: FoodWeb
) -> None:
    group_of: dict[int, str] = {}
    fleet_of: dict[int, str] = {}
    for row in database("EcosimTimeSeriesGroup") + database("EcosimTimeSeriesFleet"):
        if group := groups.get(row.whole("GroupID")):
            group_of[row.whole("TimeSeriesID")] = group.name
        if fleet := fleets.get(row.whole("FleetID")):
            fleet_of[row.whole("TimeSeriesID")] = fleet.name
    members: dict[int, dict[int, Record]] = defaultdict(dict)
    for key, row in by_id(database("EcosimTimeSeries"), "TimeSeriesID").items():
        members[row.whole("DatasetID")][key] = row
    for dataset_key, dataset in by_id(database("EcosimTimeSeriesDataset"), "DatasetID").items():
        name = dataset.text("DatasetName") or f"Dataset {dataset_key}"
        while name in web.datasets:
            name += " (2)"
        web.datasets[name] = [
            _series(dataset, row, group_of.get(key), fleet_of.get(key))
            for key, row in members[dataset_key].items()
        ]


def _series(dataset: Record, row: Record, group: str | None, fleet: str | None) -> TimeSeries:
    first = dataset.whole("FirstYear")
    steps = 1 if dataset.whole("DataInterval") == _ANNUAL else 12
    series = TimeSeries(row.text("DatName"), row.whole("DatType"), [], [], group, fleet)
    series.weight, series.cv = row.estimate("WtType"), row.estimate("CV") or None
    for step, value in enumerate(row.numbers("TimeValues")[: dataset.whole("NumPoints") or None]):
        if value is not None:
            series.years.append(first + step / steps)
            series.values.append(value)
    return series
