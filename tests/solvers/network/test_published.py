"""The indices of published webs, against EwE's own."""

import numpy as np
import pandas as pd
import pytest

import skebub

SYSTEM = {
    "Sum of all consumption": "consumption",
    "Sum of all exports": "exports",
    "Sum of all respiratory flows": "respiration",
    "Sum of all flows into detritus": "flow_to_detritus",
    "Total system throughput": "throughput",
    "Sum of all production": "production",
    "Mean trophic level of the catch": "catch_level",
    "Gross efficiency (catch/net p.p.)": "gross_efficiency",
    "Calculated total net primary production": "primary_production",
    "Total primary production/total respiration": "primary_over_respiration",
    "Net system production": "net_production",
    "Total primary production/total biomass": "primary_over_biomass",
    "Total biomass/total throughput": "biomass_over_throughput",
    "Total biomass (excluding detritus)": "biomass",
    "Total catch": "catch",
    "Connectance Index": "connectance",
    "System Omnivory Index": "system_omnivory",
    "Shannon diversity index": "shannon",
    "Throughput cycled (including detritus)": "cycled_throughput",
    "Finn's cycling index": "finn",
    "Finn's mean path length": "path_length",
    "PPR of catch: Producer": "ppr_producers",
    "PPR of catch: Detritus": "ppr_detritus",
    "PPR of catch: percent": "ppr_percent",
}
CHAINS = {"Producer": "producers", "Detritus": "detritus", "All flows": "all"}


@pytest.fixture(scope="module")
def cockburn(food_webs):
    return skebub.network(food_webs / "cockburn-sound-eiixml/Cockburn_Sound.eiixml").to_dict()


@pytest.fixture(scope="module")
def printed(food_webs):
    """As text, so that the digits can be counted."""
    folder = food_webs / "cockburn-sound-eiixml"
    return lambda name: pd.read_csv(folder / f"expected_{name}.csv", index_col=0, dtype=str)


def to_its_digits(text):
    """Within half of the last digit, and what EwE's single precision allows."""
    half = 0.5 * 10.0 ** -len(text.partition(".")[2]) if "e" not in text.lower() else 0
    return pytest.approx(float(text), abs=half + max(1e-5 * abs(float(text)), 1e-6))


def test_every_system_index_is_ewes(cockburn, printed):
    for label, text in printed("system")["Value"].items():
        what, _, part = label.partition(": ")
        if label in SYSTEM:
            assert cockburn["system"][SYSTEM[label]] == to_its_digits(text), label
        elif what in ("Ascendency", "Overhead", "Capacity"):
            ours = cockburn["ascendency"][part.split()[0].lower()][what.lower()]
            assert ours == to_its_digits(text), label
        elif what == "Mean transfer efficiency":
            ours = cockburn["system"][f"transfer_efficiency_{CHAINS[part]}".removesuffix("_all")]
            assert ours == pytest.approx(float(text), abs=0.15), label
        else:
            ours = cockburn["spine"][CHAINS[part]][what.split()[-1]]["efficiency"]
            assert ours == pytest.approx(float(text), abs=0.15), label


def test_every_impact_is_ewes(cockburn, printed):
    ours, theirs = pd.DataFrame(cockburn["impact"]).T, printed("impact")
    assert list(ours) == [" ".join(name.split()) for name in theirs]
    assert ours.to_numpy().ravel().tolist() == list(map(to_its_digits, theirs.to_numpy().ravel()))


def test_every_groups_indices_are_ewes(cockburn, printed):
    for name, row in printed("groups").iterrows():
        name = " ".join(name.split())
        ours, shares = cockburn["groups"][name], cockburn["level_shares"][name]
        for column, text in row.dropna().items():
            if column in shares:
                assert shares[column] == pytest.approx(float(text), abs=0.015), (name, column)
            elif column == "paths":
                assert ours[column] == int(text), name
            elif "ppr" in column and ours[column] != to_its_digits(text):
                assert ours[column] == pytest.approx(float(text), rel=0.003), (name, column)
            else:
                assert ours[column] == to_its_digits(text), (name, column)


def test_prebal_is_that_of_a_regression_in_r(cockburn, printed):
    for name, text in printed("prebal")["Value"].items():
        assert cockburn["checks"][name]["value"] == to_its_digits(text), name


@pytest.mark.slow
def test_ecobases_models_give_finite_indices_or_a_reason(food_webs):
    files = [each for each in food_webs.glob("ecobase/*.eiixml") if each.stem != "Baie de Seine"]
    sampled, reasons = 0, []
    for file in files:
        found = skebub.network(file)
        lacking = found.to_dict()["unavailable"]
        assert found.succeeded, file.stem
        assert np.isfinite(found.system.drop(list(lacking))).all(), file.stem
        assert np.isfinite(found.impact).all(axis=None), file.stem
        assert "nan" not in repr(found).lower().split(), file.stem
        sampled += found.groups["paths"].isna().any()
        reasons += set(lacking.values())
    counts = pd.Series(reasons).value_counts().to_dict()
    assert (len(files), sampled) == (82, 18)
    assert counts == {"nothing is caught": 3, "that chain does not reach level IV": 1}
