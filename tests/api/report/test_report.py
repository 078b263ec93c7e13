"""What the report says, and in which order."""

import html
import re
from pathlib import Path

import pandas as pd
import pytest

import skebub
from skebub.api.equilibrium import equilibrium as solving
from skebub.api.fit.recorded import RecordedFit
from skebub.api.report import catches, methods, outlook, web
from skebub.api.report.pieces import telling
from skebub.api.report.subject import Subject, read_source
from skebub.files.results.pages import plain
from tests.support.surveys import FJORD_PAST, surveyed

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
BAY = [EXAMPLES / "bay_model.csv", EXAMPLES / "bay_diet.csv"]
TRAWLED = {"years": 8, "change": [{"parameter": "Trawl.effort", "value": 2, "year": 2}]}


def subject(source, *chosen, dynamics=None, changes=None, scenario=None, force=False):
    plan = scenario and skebub.Scenario.from_dict(scenario)
    read = read_source(source, dynamics, None, changes or {})
    return Subject(read, list(chosen), plan, False, 16, 0, force)


def statuses(report):
    return {key: each["status"] for key, each in report.to_dict()["sections"].items()}


def words(page):
    """What a reader sees, without the model's JSON."""
    return html.unescape(re.sub(r"<(style|pre)>.*?</\1>|<[^>]*>", "", page, flags=re.S))


def section_order(page):
    return re.findall(r'<section id="(\w+)">\n<h3>', page)


@pytest.mark.slow
def test_ecopath_files_become_a_page_in_the_readers_order(cli):
    done = cli("report", *BAY, "--json")
    page = Path("report.html").read_text("utf-8")
    assert done.status == 0
    assert section_order(page) == [
        *("balance", "checks", "equilibrium", "web", "network", "impacts"),
        *("yield", "harvest", "sensitivity"),
    ]
    assert done.json["findings"][0] == "The web is in balance."
    assert "This ecosim model has 7 groups" in words(page)
    assert "`" not in words(page) + " ".join(done.json["findings"])
    assert "<code>skebub fit</code> estimates" in page


@pytest.mark.slow
def test_the_methods_lead_only_on_the_reports_own_models():
    assert section_order(skebub.report("skebub-1979").to_html())[0] == "convergence"
    saved = skebub.import_ecopath(BAY).model
    for report in (skebub.report(BAY, dynamics="skebub"), skebub.report(saved)):
        assert section_order(report.to_html())[-2:] == ["convergence", "diets"]
        assert report.findings()[-2].startswith("The relaxation starts on the answer")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "chosen"), [("georges-bank", ["cod", "haddock"]), ("fjord", ["Trawl", "Seine"])]
)
def test_the_equilibrium_is_solved_once(monkeypatch, source, chosen):
    solved, solve = [], solving._solve
    monkeypatch.setattr(solving, "_solve", lambda each: solved.append(each) or solve(each))
    report = skebub.report(source, groups=chosen)
    assert {statuses(report)[key] for key in ("yield", "harvest", "sensitivity")} == {"done"}
    assert len(solved) == 1
    yields = [line for line in report.findings() if "maximum sustainable yield" in line]
    assert [re.search(r"yield of (\w+)", line)[1] for line in yields] == chosen


@pytest.mark.slow
def test_a_web_out_of_balance_gets_its_fault_and_a_remedy_that_works(monkeypatch):
    monkeypatch.setattr(solving, "_solve", None)
    broken = {"Herring.biomass": 1.0}
    report = skebub.report(BAY, changes=broken)
    found = statuses(report)
    assert (found["balance"], found["checks"], found["web"]) == ("failed", "done", "done")
    assert {found[key] for key in ("equilibrium", "network", "yield")} == {"does not apply"}
    assert "With changes to Herring.biomass" in report.to_html()
    needed = re.search(r"for Herring .* its biomass went from 1 to (\d\.\d+)", report.findings()[0])
    assert subject(BAY, changes={"Herring.biomass": 0.999 * float(needed[1])}).is_unsound
    assert not subject(BAY, changes={"Herring.biomass": 1.001 * float(needed[1])}).is_unsound
    assert not subject(BAY, changes=broken, force=True).is_unsound


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["fjord", "--group", "Trawll"], "did you mean 'Trawl'"),
        (["fjord", "--dynamics", "skebub"], "dynamics are for Ecopath's files"),
        ([*BAY, "--dynamics", "ecosin"], "did you mean 'ecosim'"),
        (["fjord", "--set", "Cod.pbb=1"], "--set"),
        (["fjord", "--history"], "the history leads up to a scenario"),
        (["georges-bank", "--history", "--scenario", "bax-figure-3"], "has no history"),
    ],
)
def test_a_mistake_is_refused_before_any_work(cli, arguments, said):
    done = cli("report", *arguments)
    assert (done.status, said in done.err, "..." in done.err) == (2, True, False)
    assert not Path("report.html").exists()


def test_one_stage_stands_for_its_species_and_only_what_is_fished_has_a_curve():
    landed = {"Young cod.landings.Trawl": 0.21}
    assert catches.fished(subject("fjord", changes=landed)) == (
        ["Herring", "Cod", "Flatfish"],
        ["Trawl"],
    )
    assert catches.fished(subject("fjord", "Seals", "Flatfish", "Seine")) == (
        ["Flatfish"],
        ["Seine"],
    )


def test_a_scenario_is_judged_against_the_run_without_it():
    drifting = subject("fjord", "Herring", changes={"Seine.effort": 2}, scenario=TRAWLED)
    (piece,) = outlook.scenario(drifting)
    changed, left = (
        skebub.simulate(drifting.model, 8, scenario=each).biomass.sel(group="Herring", year=8)
        for each in (TRAWLED, None)
    )
    assert changed < 6 < 6 * changed / left  # down from the start, but up on the run without it
    assert f"by year 8 it changes Herring by {float(changed / left - 1):+.1%}" in piece.headline[1]


def test_an_effect_that_passes_is_given_with_its_year():
    cut = {"years": 15, "cut": [{"group": "Zooplankton", "year": 3, "fraction": 0.5}]}
    (piece,) = outlook.scenario(subject("fjord", "Zooplankton", scenario=cut))
    assert re.search(r"Zooplankton by -[\d.]+% in year 3 \([+-]0\.\d% by year", piece.headline[1])


@pytest.mark.slow
def test_a_pedigree_of_ecosim_is_drawn_by_ecosense():
    (piece,) = outlook.uncertainty(subject("fjord", "Cod", scenario=TRAWLED))
    assert "16 draws from the pedigree by Ecosense" in " ".join(piece.headline)


@pytest.mark.slow
def test_a_chosen_group_has_its_effects_on_others_and_theirs_on_it():
    chosen = subject("fjord", "Herring")
    *_, piece = web.impacts(chosen)
    impact = chosen.network.impact.drop(columns=["Trawl", "Seine"])
    prey = impact.loc["Herring"].drop("Herring").abs().idxmax()
    taker = impact["Herring"].drop("Herring").abs().idxmax()
    assert f"Herring acts most on {prey} (" in piece.headline[0]
    assert f"act most on Herring are {taker} (" in piece.headline[1]


def test_an_equilibrium_that_is_the_input_is_not_repeated():
    (still,) = web.equilibrium(subject("fjord"))
    (moved,) = web.equilibrium(fished := subject("fjord", changes={"Trawl.effort": 2}))
    assert (len(still.tables), len(moved.tables)) == (0, 1)
    years = float(re.search(r"takes ([\d.]+) years to halve", moved.headline[-1])[1])
    assert fished.equilibrium.spectral_radius**years == pytest.approx(0.5, abs=0.01)


@pytest.mark.slow
def test_a_relaxation_that_only_amplifies_rounding_is_said_to(food_webs):
    imported = subject(food_webs / "eastern-bering-sea", dynamics="skebub")
    (piece,) = methods.relaxation(imported)
    assert "only amplifies that rounding error" in piece.headline[0]
    assert not [
        caption for caption in skebub.diets(imported.equilibrium).tables() if "Starv" in caption
    ]


@pytest.mark.slow
def test_of_two_peaks_the_one_that_loses_groups_is_told():
    _, curve, _ = catches.yields(subject("fjord", "Trawl"))
    assert "lesser peak" in curve.headline[-2]
    assert curve.headline[-1].startswith("The higher peak comes with the loss of Cod")


def test_columns_and_tables_that_say_nothing_are_left_out():
    table = pd.DataFrame({"a": [0.0, 1], "b": [0.0, None], "c": ["", "-"], "stable": [False] * 2})
    kept = telling({"some": table, "none": table[["b", "c"]], "empty": table.iloc[:0]})
    assert {caption: list(each) for caption, each in kept.items()} == {"some": ["a", "stable"]}


def test_only_backticks_that_stand_round_something_are_markup():
    assert plain("`skebub fit` on Cod`s and Hake`s") == "skebub fit on Cod`s and Hake`s"


@pytest.mark.slow
def test_a_fitted_model_shows_the_fit_that_made_it(tmp_path):
    truth = skebub.load("fjord").with_values({"Flatfish.vulnerability": 5})
    survey = surveyed(skebub.simulate(truth, 15, scenario=FJORD_PAST), ["Cod", "Flatfish"], 0.05)
    made = skebub.fit("fjord", survey, scenario=FJORD_PAST, free=["Flatfish.vulnerability"])
    made.save(tmp_path / "fitted.toml")
    again = RecordedFit(model := skebub.load(tmp_path / "fitted.toml"))
    errors, then = again.to_dict()["log_rmse"], made.to_dict()["log_rmse"]
    assert (errors["model"], errors["constant"]) == pytest.approx((then["after"], then["constant"]))
    _, parameters = again.tables().values()
    expected = made.parameters[["value", "low", "high"]].to_numpy()
    assert parameters[["Fitted", "From", "To"]].to_numpy() == pytest.approx(expected)
    edited = RecordedFit(model.with_values({"Flatfish.vulnerability": 1.1}))
    assert edited.to_dict()["log_rmse"]["model"] > errors["model"]

    future = {"years": 4, "change": [{"parameter": "Trawl.effort", "value": 0}]}
    report = skebub.report(model, scenario=future, history=True, members=16, groups="Cod")
    assert {statuses(report)[key] for key in ("scenario", "uncertainty", "fit")} == {"done"}
    assert any("by year 2019 it changes Cod by +" in line for line in report.findings())
    assert "It starts from" not in " ".join(report.findings())
    (piece,) = outlook.scenario(subject(model, scenario=future))
    assert "biomasses of 2001: `--history` starts it after 2015" in piece.headline[-1]


@pytest.mark.slow
def test_the_baltic_has_a_page(food_webs):
    report = skebub.report(food_webs / "baltic-sea", groups="AdCod")
    assert "failed" not in statuses(report).values()
    assert any("The maximum sustainable yield of AdCod" in line for line in report.findings())


@pytest.mark.slow
def test_the_uncertainty_leads_with_the_members_that_are_out_of_balance():
    def headline(changes):
        (piece,) = outlook.uncertainty(subject(BAY, changes=changes, scenario=TRAWLED))
        return " ".join(piece.headline)

    assert headline({}).startswith("The runs with and without the scenario differ most")
    assert re.search(r"In \d+ of 16 members \(.*\), EE is above 1", headline({"Cod.pb": 0.45}))


@pytest.mark.slow
def test_a_monthly_rate_has_the_annual_one_beside_it():
    summary, *_ = catches.yields(subject("georges-bank", "cod"))
    (table,) = summary.tables.values()
    assert table.loc["cod", ["Rate today", "Per year today"]].tolist() == pytest.approx(
        [0.025, 0.3]
    )


def test_a_scenario_with_another_reference_says_so():
    relaxed = {"years": 2, "reference": "relaxed"}
    (piece,) = outlook.scenario(subject("georges-bank", scenario=relaxed))
    assert "towards the relaxation's end" in piece.headline[-1]
