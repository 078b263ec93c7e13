import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import skebub
from skebub.solvers.equilibrium import root, stability
from skebub.solvers.equilibrium.census import wide_starts
from skebub.solvers.equilibrium.solution import Status
from tests.support.webs import model_of

# Annual means of the ten dynamic groups, from a separate implementation.
# fmt: off
YEAR_ONE = [820.7613, 4271.1072, 1848.4083, 1690.2295, 9713.1413, 1751.5380, 21730.6220,
            1449.6973, 5942.3032, 121930.2971]
EQUILIBRIUM = [766.7251, 4108.5768, 1809.5199, 1543.6547, 8769.0901, 1800.8883, 26263.6723,
               1413.6529, 5683.0367, 125852.5162]
RELAXATION = [1587.3234, 6314.0351, 2311.8197, 3845.0071, 14725.3729, 1370.0940, 12901.5400,
              1898.3781, 9086.9499, 119500.5974]
RELAXED_REFERENCE = [1323.1153, 5664.2619, 2165.0518, 3075.6385, 13481.9410, 1421.7282,
                     13098.1790, 1785.0187, 8135.6889, 115114.6566]
DYNAMIC = ["flatfish", "haddock", "demersal", "cod", "silver_hake", "other_finfish", "herring",
           "mackerel", "shellfish", "benthos"]
# fmt: on


def assert_to_printed_digits(biomass, expected):
    assert_allclose([biomass[name] for name in DYNAMIC], expected, rtol=0, atol=5.01e-5)


def test_first_year(georges_bank):
    assert_to_printed_digits(skebub.simulate(georges_bank, 1).biomass[0].to_series(), YEAR_ONE)


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["root", "simulation"])
@pytest.mark.parametrize(
    ("reference", "expected", "radius"),
    [("input", EQUILIBRIUM, 0.7716), ("relaxed", RELAXED_REFERENCE, 0.7075)],
)
def test_georges_bank(cli, method, reference, expected, radius):
    done = cli(
        "equilibrium", "georges-bank", "--method", method, "--reference", reference, "--json"
    )
    assert (done.status, done.json["converged"], done.json["status"]) == (0, True, "stable")
    assert done.json["residual"] < 1e-11
    assert done.json["spectral_radius"] == pytest.approx(radius, abs=5e-5)
    assert_to_printed_digits(done.json["biomass"], expected)


def test_the_relaxation_gives_its_last_year_but_not_as_an_equilibrium(cli):
    done = cli("equilibrium", "georges-bank", "--method", "relaxation", "--json")
    assert (done.status, done.json["converged"]) == (1, False)
    assert "not an equilibrium" in done.err
    assert_to_printed_digits(done.json["biomass"], RELAXATION)
    assert done.json["table"]["cod"]["fishing"] == pytest.approx(30)


def test_the_table_has_the_columns_of_table_1(cli):
    out = cli("equilibrium", "georges-bank").out
    (cod,) = (line.split() for line in out.splitlines() if line.startswith("cod"))
    assert cod == ["cod", "1,544", "75.57", "28.52", "1.08", "11.12", "1.11"]
    assert "spectral radius 0.7716" in out


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_every_wide_start_ends_on_a_true_and_labelled_root(georges_bank, seed):
    annual_map = georges_bank.annual_map()
    statuses = []
    for start in wide_starts(annual_map, 100, seed):
        found = root.find_root(annual_map, start)
        assert_allclose(annual_map.step(found.state), found.state, rtol=1e-11, atol=1e-11)
        assert found.residual < 1e-11
        biomass = dict(zip(annual_map.groups, annual_map.annual_biomass(found.state), strict=True))
        if found.status is Status.STABLE:
            assert_to_printed_digits(biomass, EQUILIBRIUM)
        else:
            assert found.status is Status.TIPPING_POINT
            assert found.spectral_radius > 1
            assert biomass[found.groups[0]] < 300
        statuses.append(found.status)
    assert statuses.count(Status.STABLE) > 85


def test_a_start_inside_a_collapse_is_tried_again(georges_bank):
    annual_map = georges_bank.annual_map()
    start = annual_map.scaled_start(np.where(np.array(annual_map.groups) == "cod", 1e-5, 1))
    first = root.search(annual_map, annual_map.run(start, 100).state)
    collapse = stability.classify(annual_map, first.state, first.residual, 0)
    assert (collapse.status, collapse.groups) == (Status.COLLAPSE, ("cod",))
    assert root.find_root(annual_map, first.state).status is Status.STABLE


@pytest.mark.parametrize("method", ["root", "simulation"])
def test_a_collapse_is_no_equilibrium(cli, georges_bank, method):
    done = cli(
        "equilibrium", "georges-bank", "--set", "cod.fishing=0.2", "--method", method, "--json"
    )
    assert (done.status, done.json["status"], done.json["biomass"]) == (1, "collapse", None)
    assert "cod dies out" in done.err
    with pytest.raises(skebub.NoEquilibrium, match="cod dies out") as caught:
        skebub.equilibrium(georges_bank.with_values({"cod.fishing": 0.2}), method=method)
    assert not caught.value.result.converged


def test_no_root_points_to_balance_and_writes_nothing(cli, tmp_path):
    done = cli("equilibrium", "georges-bank", "--unregulated", "--out", "x.csv", "--plot", "x.png")
    assert done.status == 1
    assert "No root was found" in done.out
    assert "skebub balance" in done.out
    assert not list(tmp_path.iterdir())


def test_growth_without_bound_is_named():
    model = model_of({"weed": {"biomass": 1.0, "growth": 0.5}})
    found = skebub.equilibrium(model, method="simulation", regulated=False, strict=False)
    assert found.status == "divergence"
    with pytest.raises(skebub.SolutionError, match=r"year 11\d: the numbers overflow for weed"):
        skebub.simulate(model, 200, regulated=False)


@pytest.mark.slow
def test_a_cycle_is_reported_and_its_root_is_labelled_unstable():
    model = model_of({"fish": {"biomass": 100.0, "growth": 0.1, "mortality": 0.09}})
    s = model.symbols()
    model = model.with_formula(
        "lagged_regulation", sympy.tanh(3 * sympy.log(s.reference_biomass / s.mean_biomass)) / 12
    )
    cycling = skebub.equilibrium(model, method="simulation", strict=False)
    assert (cycling.status, cycling.converged) == ("cycle", False)
    assert "fish swings" in cycling.findings()[0]
    found = skebub.equilibrium(model)
    assert (found.status, found.stable) == ("unstable", False)
    assert found.spectral_radius > 1
    assert "cycles" in found.findings()[0]


def test_the_matrix_free_path_finds_the_same_root(georges_bank, monkeypatch):
    monkeypatch.setattr(root, "DENSE_LIMIT", 0)
    monkeypatch.setattr(stability, "DENSE_LIMIT", 0)
    found = skebub.equilibrium(georges_bank)
    assert found.iterations < 15
    assert found.spectral_radius == pytest.approx(0.7716, abs=5e-5)
    assert_to_printed_digits(found.biomass, EQUILIBRIUM)


def test_an_equilibrium_that_a_run_from_the_input_misses_is_warned_of(georges_bank):
    reached, missed = (
        " ".join(skebub.equilibrium(georges_bank.with_values({"cod.fishing": rate})).warnings())
        for rate in (0.12, 0.14)
    )
    assert ("collapse of cod" in reached, "collapse of cod" in missed) == (False, True)
    assert "regulation, which no food pays for: 56% for cod" in reached
