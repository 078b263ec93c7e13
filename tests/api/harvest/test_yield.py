import numpy as np
import pytest
import xarray as xr

import skebub
from skebub.api.common.run_summary import RunSummary
from tests.support.webs import model_of


@pytest.fixture(scope="module")
def cod(georges_bank):
    return skebub.yield_curve(georges_bank, "cod")


def solved(model, fishing):
    return skebub.equilibrium(model.with_values({"cod.fishing": fishing}), strict=False)


def test_cods_peak_is_the_maximum_of_resolved_equilibria(cod, georges_bank):
    rates = cod.peak["fishing"] + np.array([-1e-4, 0, 1e-4])
    catches = [float(solved(georges_bank, f).to_dataset().catch[0].sel(group="cod")) for f in rates]
    assert catches[0] < catches[1] > catches[2]
    assert cod.peak["catch"] == pytest.approx(catches[1])
    assert cod.peak["catch"] == pytest.approx(750.5, abs=0.05)
    # A separate implementation gives 0.0946, where the catch is less by 2 parts in 10 million.
    assert cod.peak["fishing"] == pytest.approx(0.0946, abs=1e-4)


def test_cods_equilibrium_ends_in_a_fold(cod, georges_bank):
    assert cod.fold["fishing"] == pytest.approx(0.1555, abs=5e-5)
    assert cod.fold["biomass"] == pytest.approx(312, abs=0.5)
    assert solved(georges_bank, cod.fold["fishing"] + 1e-4).status == "collapse"
    curve = cod.to_frame()
    turn = curve["fishing"].idxmax()
    assert curve["stable"][:turn].all()
    assert not curve["stable"][turn:].any()
    assert curve["fishing"].iloc[0] == curve["fishing"].iloc[-1] == 0


def test_a_curve_with_a_known_form():
    model = model_of({"fish": {"biomass": 100.0, "growth": 0.01, "mortality": 0.01}})
    found = skebub.yield_curve(model, "fish")
    curve = found.to_frame()
    # With no predators, regulation alone pays for the catch.
    rate = np.log(100 / curve["biomass"]) / 12
    assert np.allclose(curve["fishing"] * (1 + np.sqrt(curve["biomass"] / 100)) / 2, rate)
    assert (found.peak["biomass"], found.peak["catch"]) == pytest.approx([100 / np.e] * 2, rel=1e-4)
    assert found.fold is None
    assert np.allclose(curve["regulation_share"], rate / (0.01 + rate))
    assert "growth that no food pays for" in found.warnings()[0]


@pytest.mark.slow
def test_the_curve_stops_where_asked(cli):
    found = cli("yield", "georges-bank", "cod", "--up-to", 0.05, "--json", "--plot", "y.png").json
    assert (found["curve"]["fishing"][-1], found["peak"], found["fold"]) == (0.05, None, None)
    assert found["biomass"]["cod"] == found["curve"]["biomass"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["kod"], "did you mean 'cod'"),
        (["squid"], "biomass is given"),
        (["cod", "--set", "cod.catch=100"], "fixed catch"),
        (["cod", "--up-to", "0.01"], "at least today's rate"),
    ],
)
def test_a_group_without_a_curve_is_refused(cli, arguments, message):
    done = cli("yield", "georges-bank", *arguments)
    assert (done.status, message in done.err) == (2, True)


def test_a_peak_in_the_last_step_is_found(georges_bank, cod):
    short = skebub.yield_curve(georges_bank, "cod", up_to=0.095)
    assert short.peak["fishing"] == pytest.approx(cod.peak["fishing"], abs=1e-5)


def test_no_fishing_catches_exactly_nothing(cod):
    assert cod.to_frame()["catch"].iloc[[0, -1]].tolist() == [0, 0]


@pytest.mark.slow
def test_a_monthly_rate_has_its_unit_and_the_annual_rate(cod, tmp_path):
    assert "at fishing 0.09454 per month (1.135 per year)" in cod.findings()[0]
    assert cod.peak["annual_fishing"] == 12 * cod.peak["fishing"]
    assert list(next(iter(cod.tables().values())))[:2] == ["Fishing per month", "Fishing per year"]
    assert {axes.get_xlabel() for axes in cod.plot().axes} == {"Fishing per month"}
    cod.save(tmp_path / "cod.nc")
    assert xr.load_dataset(tmp_path / "cod.nc")["fishing"].attrs["units"] == "per month"


@pytest.mark.slow
def test_an_annual_rate_is_left_as_it_is():
    model = skebub.load("ursin-1979")
    group, rate = next((n, g.fishing) for n, g in model.groups.items() if g.get("fishing"))
    found = skebub.yield_curve(model, group, up_to=1.1 * rate)
    assert "month" not in repr(found)
    assert f"Today's {rate:.4g} per year gives" in found.findings()[0]
    assert found.to_dict()["today"]["annual_fishing"] == pytest.approx(rate)


def test_regulation_is_warned_of_wherever_it_carries_the_stock(cod, georges_bank):
    fished = georges_bank.with_values({"cod.fishing": cod.peak["fishing"]})
    run = skebub.simulate(fished, 2, start="equilibrium")
    share = float((run.regulation / run.growth).sel(group="cod", year=2))
    assert cod.peak["regulation_share"] == pytest.approx(share)
    assert f"At the peak, {share:.0%} of the growth of cod is regulation" in cod.warnings()[0]
    for result in (skebub.equilibrium(fished), RunSummary(run)):
        assert f"{share:.0%} for cod" in result.warnings()[0]
