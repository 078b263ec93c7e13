"""The Inlet, run on series as Rpath and EwE lay them out."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skebub
from tests.support import inlet
from tests.support.spreadsheets import damaged

CASES = Path(__file__).parent / "cases"
COD, PELAGICS = [0.4, 0.5, 0.3], [2, 2.2, 1.8]


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("inlet") / "inlet.toml"
    skebub.import_ecopath(inlet.CASES / "base-ewe").save(path)
    return path


@pytest.fixture
def run(cli, model_file):
    return lambda case: cli(
        "run", model_file, "--scenario", CASES / case / "scenario.toml", "--json"
    )


@pytest.mark.parametrize(
    ("case", "pelagics", "words"),
    [
        ("catch-scale", pytest.approx([2.1] * 3, abs=0.01), "multiplied by its Scale"),
        ("catch-all-na", pytest.approx([2.1] * 3, abs=0.01), "Small pelagics is blank or NA"),
        (
            "ewe-time-series",
            pytest.approx(PELAGICS),
            "(relative biomass) and Trawl effort (effort)",
        ),
        ("ecosim-catch", pytest.approx(PELAGICS), "2 as Cod, 3 as Small pelagics"),
    ],
    ids=lambda value: value if (CASES / str(value)).is_dir() else "",
)
def test_the_catches_are_taken(run, case, pelagics, words):
    outcome = run(case)
    assert outcome.json["catch"]["Cod"] == pytest.approx(COD)
    assert outcome.json["catch"]["Small pelagics"] == pelagics
    assert not np.any(list(outcome.json["shortfall"].values()))
    assert words in outcome.err


def test_many_repeated_rows_are_one_error(run):
    outcome = run("repeated-error")
    (line,) = outcome.err.splitlines()
    assert outcome.status == 2
    assert "inlet_plankton.csv" in line
    assert "`simulation` tells the rows apart" in line


def test_a_scenario_that_changes_ecosims_balanced_biomass_is_warned_of(cli, tmp_path):
    skebub.import_ecopath(inlet.CASES / "base-ewe", dynamics="ecosim").save(tmp_path / "e.toml")
    outcome = cli(
        "run", tmp_path / "e.toml", "--scenario", CASES / "forced-change" / "scenario.toml"
    )
    assert "Phytoplankton.biomass: is an input of the balance" in outcome.err


def test_a_change_to_a_forced_group_is_warned_of(run, cli, model_file):
    assert "more of it does not speed" in run("forced-change").err
    outcome = cli("run", model_file, "--years", 1, "--set", "Zooplankton.fishing=0.1")
    assert "the group is forced, so fishing it" in outcome.err


@pytest.mark.slow
@given(st.sampled_from(["catch-scale", "ewe-time-series", "ecosim-catch"]), st.data())
def test_a_damaged_series_gives_a_clear_error_or_a_whole_run(
    model_file, tmp_path_factory, case, data
):
    folder = shutil.copytree(CASES / case, tmp_path_factory.mktemp("damaged") / case)
    (path,) = folder.glob("*.csv")
    path.write_bytes(data.draw(damaged(path.read_bytes())))
    try:
        found = skebub.simulate(model_file, scenario=folder / "scenario.toml")
    except skebub.InputError as error:
        assert case in str(error)  # noqa: PT017  (an error is only one of the two good ends)
    else:
        assert np.isfinite(found["biomass"]).all()
