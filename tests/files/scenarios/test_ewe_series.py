import pytest

import skebub
from skebub.base.mistakes import Mistakes
from skebub.files.scenarios.series import find_series
from skebub.timestepper.food_web.time_series import with_names

HEAD = "Name,Survey,First,Second,Trawl effort\nPool Code,2,2,3,1\nType,0,6,-6,3\n"
BODY = "2001,1,40,20,1\n2002,,50,22,1.2\n2003,0.9,30,18,0.8\n"
RESULTS = (
    'EwEVersion,"6.6.8"\nModelName,Bank\nStartYear,2001\n\nData,Catch\n\n'
    "year\\group,1,2,3\n2001,0,40,20\n2002,0,50,22\n2003,0,30,18\n"
)


@pytest.fixture
def run(cli, tmp_path):
    def run(table, kind="catch"):
        (tmp_path / "series.csv").write_text(table)
        plan = f'format = 1\nfirst_year = 2001\nyears = 3\n[series]\n{kind} = "series.csv"\n'
        (tmp_path / "plan.toml").write_text(plan)
        return cli("run", "georges-bank", "--scenario", "plan.toml", "--json")

    return run


def catches(outcome, model):
    return [outcome.json["catch"][name] for name in list(model.groups)[1:3]]


def warnings(outcome):
    return " ".join(outcome.json["warnings"])


@pytest.mark.sweep
@pytest.mark.parametrize(
    "table",
    [
        HEAD + BODY,
        RESULTS,
        (HEAD + BODY).replace(",", ";").replace(".", ","),
        "".join(f",{line}\n" for line in (HEAD + BODY).splitlines()),
        "Title,a,b,c,d\nWeight,1,0,1,1\nPool code,2,2,3,1\nPool code 2,,,,\n"
        "Type,BiomassRel,Catches,CatchesForcing,FishingEffort\n" + BODY,
    ],
)
def test_pool_codes_count_the_groups_and_types_6_and_minus_6_are_catches(run, georges_bank, table):
    first, second = catches(run(table), georges_bank)
    assert first == pytest.approx([40, 50, 30])
    assert second == pytest.approx([20, 22, 18])


def test_the_user_hears_of_each_unused_column_and_whom_each_code_stood_for(run, georges_bank):
    told = warnings(run(HEAD.replace(",3\n", ",Price\n") + BODY))
    assert "does not use Survey (relative biomass) and Trawl effort (unknown type)" in told
    assert f"pool code 2 as {list(georges_bank.groups)[1]}" in told


def test_a_forced_catch_of_zero_is_not_forced_but_a_plain_one_is_no_catch(run, georges_bank):
    outcome = run(HEAD + BODY.replace("50,22", "0,0"))
    first, second = catches(outcome, georges_bank)
    assert first[1] == 0
    assert second[1] > 0
    assert f"not forced for {list(georges_bank.groups)[2]} (2002)" in warnings(outcome)


def test_a_forced_catch_goes_before_the_observed_one(run, georges_bank):
    outcome = run(HEAD.replace("2,2,3", "2,2,2") + BODY)
    assert catches(outcome, georges_bank)[0] == pytest.approx([20, 22, 18])
    assert "First (catch)" in warnings(outcome)


@pytest.mark.parametrize("label", ["2001", "2001-{:02}"])
def test_a_months_catch_is_a_rate_per_year(run, georges_bank, label):
    rows = "".join(f"{label.format(month)},{24 * (month <= 6)}\n" for month in range(1, 13))
    outcome = run("Name,Catch\nPool code,2\nType,6\n" + rows)
    assert catches(outcome, georges_bank)[0][0] == pytest.approx(12)


def test_forced_biomass_drives_a_biomass_series(run, georges_bank):
    pool = list(georges_bank.groups).index("zooplankton") + 1
    table = f"Name,Net,Survey\nPool code,{pool},{pool}\nType,-1,1\n2001,30000,5\n2002,0,5\n"
    first, second, _ = run(table, "biomass").json["biomass"]["zooplankton"]
    assert first == pytest.approx(30000)
    assert second == pytest.approx(georges_bank.groups["zooplankton"].biomass)


def test_every_row_of_the_heading_is_kept(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text(
        "Name,Survey,Landed\nCV,0.3,\nPool code,2,1\nPool code sec,0,2\nType,0,Landings\n"
        "1990,1.5,-9999\n1991,,4\n"
    )
    found = find_series(path, "biomass", Mistakes(), [])
    survey, landed = (with_names(each, ["seals", "cod"], ["trawl"]) for each in found)
    assert (survey.group, survey.fleet, survey.cv, survey.type_code) == ("cod", None, 0.3, 0)
    assert (survey.years, survey.values) == ([1990], [1.5])
    assert (landed.group, landed.fleet, landed.cv, landed.type_code) == ("cod", "trawl", None, 12)
    assert (landed.years, landed.values) == ([1991], [4])


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (HEAD.replace("2,2,3", "2,2,99") + BODY, "has the pool code 99"),
        (HEAD.replace("2,2,3", "2,2,") + BODY, "Second (forced catch) has no pool code"),
        (HEAD.replace("2,2,3", "2,2,2.5") + BODY, "must be a whole number"),
        (HEAD.replace("0,6,-6", "6,6,-6") + BODY, "Survey and First are the catch of one pool"),
        (HEAD.replace("6,-6", "1,1") + BODY, "has no catch series, of type -6"),
        (HEAD + BODY.replace("50", "-50"), "First must be 0 or more in 2002"),
        (HEAD + BODY.replace("2002", "2001"), "line 5: '2001' is given twice"),
        (HEAD + BODY.replace("2002", "later"), "line 5: must begin with a year"),
        (HEAD.partition("\n")[2] + BODY, "needs a first row, Name"),
        (RESULTS.replace("Data,Catch", "Data,Value"), "holds Ecosim's 'Value'"),
        (RESULTS.replace("Data,Catch", "Data,Biomass"), "has no catch series"),
        (RESULTS.replace("year\\", "timestep\\"), "give the annual ones"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(run, table, cause):
    outcome = run(table)
    assert outcome.status == 2
    assert cause in " ".join(outcome.err.split())


@pytest.mark.slow
def test_a_saved_run_goes_on_with_its_pool_codes_and_unforced_years(run, cli, georges_bank):
    run(HEAD + BODY.replace("30,18", "30,0"))
    whole = skebub.simulate(georges_bank, scenario="plan.toml")
    cli("run", "georges-bank", "--scenario", "plan.toml", "--years", 1, "--out", "part.nc")
    rest = skebub.resume(skebub.load_run("part.nc"), 2)
    assert rest["catch"].values == pytest.approx(whole["catch"].values)
