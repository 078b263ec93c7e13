"""What holds for each of the 1978, 1979 and Andersen-Ursin models."""

import pytest

import skebub
from tests.support.differences import state_jacobian_error

MODELS = ["skebub-1979", "bbm-1978", "ursin-1979"]
MAPS = [
    ("skebub-1979", {}, True),
    ("skebub-1979", {"predation_cap": None}, False),
    ("bbm-1978", {}, True),
    ("bbm-1978", {"case": "minimum", "herring.ascertained": 3000, "growth_cost": 1.5}, True),
    ("ursin-1979", {"steps": 16}, True),
    ("ursin-1979", {"scheme": "euler", "choosiness": None}, True),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "values", "regulated"), MAPS)
def test_derivatives_agree_with_finite_differences(name, values, regulated):
    model = skebub.load(name).with_values(values)
    found = skebub.equilibrium(model, regulated=regulated)
    assert state_jacobian_error(found.annual_map, found.state) < 1e-6
    assert skebub.sensitivity(model, regulated=regulated, verify=True).succeeded


@pytest.mark.parametrize("name", MODELS[:2])
def test_so_do_those_of_the_reports_iteration(name):
    iteration = skebub.load(name).relaxation().iteration(5)
    assert state_jacobian_error(iteration, iteration.step(iteration.start)) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [["run", "--years=3"], ["equilibrium"], ["convergence", "--starts=2"], ["sensitivity"]],
    ids=lambda command: command[0],
)
@pytest.mark.parametrize("name", MODELS)
def test_commands_give_json_and_plots(cli, tmp_path, name, command):
    outcome = cli(*command, name, "--set=mortality=0.003", "--json", "--plot=plot.svg")
    assert outcome.status == 0
    assert outcome.json
    assert (tmp_path / "plot.svg").stat().st_size


@pytest.mark.sweep
@pytest.mark.parametrize("name", MODELS)
def test_equations_are_printed(cli, name):
    assert "catch = " in cli("equations", name).out


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        *((["diets", name], "no meaning") for name in MODELS),
        *((["balance", name, "--out=b.toml"], "no meaning") for name in MODELS),
        *((["run", name, "--unregulated"], "no regulation") for name in MODELS[1:]),
        *((["convergence", name, "--anchor-month=3"], "no other anchor") for name in MODELS[:2]),
        (["equilibrium", "ursin-1979", "--method=relaxation"], "no relaxation"),
    ],
)
def test_what_has_no_meaning_says_so(cli, arguments, cause):
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert cause in outcome.err
