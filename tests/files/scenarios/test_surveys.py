import random

import pytest

import skebub
from skebub.api.fit.observations import gather
from tests.support.damage import damaged
from tests.support.native_files import cove, eiixml, table

YEARS = range(2001, 2007)
LONG = "year,group,biomass\n" + "".join(f"{y},Cod,{y - 2000}\n" for y in YEARS)
EWE = (
    "Name,Cod survey,Cod stock,Cod catch,Herring catch,Trawl effort,Cod Z,Stray\n"
    "Weight,2,1,1,1,1,1,1\nPool code,2,2,2,4,1,2,99\nType,0,BiomassAbs,6,-6,3,5,0\n"
    "2000,,,0.5,1,1,,\n" + "".join(f"{y},{y - 2000},2,0.5,1.1,1.5,0.6,1\n" for y in YEARS)
)


@pytest.fixture(scope="module")
def fjord():
    return skebub.load("fjord")


@pytest.fixture
def read(fjord, tmp_path):
    def reading(content, *, as_catch=False, choice=None, model=fjord):
        path = tmp_path / "survey.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        catch = path if as_catch else None
        return gather(model, path, catch, skebub.Scenario(), [], choice, (None, None))

    return reading


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace("biomass", "Value").replace("Cod", "cod "),
        LONG.replace("2003,Cod", "2003,COD"),
        "Year;Cod\n" + "".join(f"{y};{y - 2000},0\n" for y in YEARS),
        "group," + ",".join(map(str, YEARS)) + "\nCod,1,2,3,4,5,6\n",
        "year,month,group,index\n"
        + "".join(f"{y},{m},Cod,{y - 2000 + d}\n" for y in YEARS for m, d in [(3, -0.5), (9, 0.5)]),
    ],
)
def test_plain_tables_of_any_layout(read, text):
    (survey,) = read(text).surveys.values()
    assert (survey.group, survey.measure, survey.absolute) == ("Cod", "biomass", False)
    assert survey.values == {year: year - 2000 for year in YEARS}


def test_rpaths_columns_and_two_surveys_of_one_group(read):
    rows = (
        f"Cod,{year},{name},10,{deviation},0.2,{kind}\n"
        for year in YEARS
        for name, deviation, kind in [("spring", 1, "index"), ("autumn", 3, "absolute")]
    )
    found = read("Group,Year,Survey,Value,Stdev,Scale,Type\n" + "".join(rows)).surveys
    assert {n: (s.absolute, s.values[2001], s.cvs[2001]) for n, s in found.items()} == {
        "Cod (spring)": (False, 2, 0.1),
        "Cod (autumn)": (True, 2, 0.3),
    }


def test_ewes_file_is_compared_or_drives_by_its_types(read):
    found = read(EWE)
    assert found.years == range(2000, 2007)
    assert {n: (s.group, s.measure, s.absolute, s.weight) for n, s in found.surveys.items()} == {
        "Cod survey": ("Cod", "biomass", False, 2),
        "Cod stock": ("Cod", "biomass", True, 1),
        "Cod catch": ("Cod", "catch", True, 1),
        "Herring catch": ("Herring", "catch", True, 1),
    }
    assert {cell.pool for cell in found.scenario.series.catch} == {4}
    assert {each.series: each.reason for each in found.left_out} == {
        "Cod Z": "total mortality is not used",
        "Stray": "its pool code must be a group's, from 1 to 10",
    }
    assert [cell.value for cell in found.scenario.series.effort] == [1] + [1.5] * 6
    assert read(EWE.replace("Weight", "CV")).surveys["Cod survey"].cvs[2001] == 2


def test_a_series_that_the_model_cannot_follow_is_listed(read, georges_bank):
    found = read(EWE, model=georges_bank)
    assert "Trawl effort" in [each.series for each in found.left_out]
    assert any("has no `effort`" in note for note in found.notes)


def test_its_catches_drive_the_run_when_it_is_named_as_the_catch(read):
    found = read(EWE, as_catch=True)
    assert {cell.pool for cell in found.scenario.series.catch} == {2, 4}
    assert "Cod catch" not in found.surveys


def test_a_dataset_of_ewes_database(read, tmp_path):
    tables = cove()
    tables["EcosimTimeSeriesDataset"][0]["NumPoints"] = 6
    tables["EcosimTimeSeries"][0]["TimeValues"] = "1 -9999 0.8 2 3 4"
    (tmp_path / "cove.eiixml").write_bytes(eiixml(tables))
    model = skebub.import_ecopath([tmp_path / "cove.eiixml"], dynamics="ecosim", force=True).model
    survey = read(eiixml(tables), model=model).surveys["Survey"]
    assert (survey.group, survey.weight, list(survey.values)[:2]) == ("Cod", 0.5, [1990, 1992])

    tables["EcosimTimeSeriesDataset"] += table(
        "DatasetID DatasetName FirstYear NumPoints DataInterval", (3, "Older", 1950, 6, 0)
    )
    tables["EcosimTimeSeries"].append(
        tables["EcosimTimeSeries"][0] | {"TimeSeriesID": 9, "DatasetID": 3}
    )
    tables["EcosimTimeSeriesGroup"] += table("TimeSeriesID GroupID", (9, 1))
    with pytest.raises(skebub.InputError, match="'History' and 'Older'"):
        read(eiixml(tables), model=model)
    assert read(eiixml(tables), model=model, choice="older").years == range(1950, 1956)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + "2001,Cod,3\n", "line 8: Cod 2001 is given twice"),
        ("year,group,value,cv\n2001,Cod,1,-1\n", r"line 2 \(cv\): must be 0 or more"),
        ("year,group,value,type\n2001,Cod,1,trawl\n", "must be relative, absolute"),
        ("year,group,value,weight\n2001,Cod,1,1\n2002,Cod,1,2\n", "another weight"),
        ("year,group,value\n", "has no survey"),
        (LONG.replace("Cod", "Ling"), "Ling: the model has no such group"),
        (EWE.replace("Weight,2", "Weight,-2"), "Weight of Cod survey must be 0 or more"),
    ],
)
def test_mistakes_are_named(read, text, message):
    with pytest.raises(skebub.InputError, match=message):
        read(text)


@pytest.mark.slow
@pytest.mark.parametrize("text", [LONG, EWE], ids=["plain", "EwE"])
def test_a_damaged_file_is_read_or_refused(read, text):
    chance, outcomes = random.Random(0), set()
    for _ in range(150):
        try:
            outcomes.add(bool(read(damaged(text.encode(), chance)).surveys))
        except skebub.InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
