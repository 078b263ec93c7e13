import numpy as np
import pandas as pd
import pytest

import skebub
from skebub.files.ecopath.reading import read_web
from skebub.timestepper.food_web.mass_balance import mass_balance
from skebub.timestepper.food_web.trophic_levels import diet_shares

FOLDERS = [
    *("anchovy-bay-ewemdb", "stale-rows-ewemdb", "western-gulf-of-alaska-eweaccdb"),
    *("cockburn-sound-eiixml", "falkland-islands-eiixml", "west-florida-shelf-eiixml"),
    *("northwest-africa-ecobase", "anchovy-bay-rds", "chukchi-sea-rda"),
]


@pytest.mark.parametrize("name", FOLDERS)
def test_a_native_file_gives_its_own_tools_balance(food_webs, name):
    (file,) = (each for each in (food_webs / name).iterdir() if each.suffix != ".csv")
    found = mass_balance(web := read_web([file]))
    by_ewe = (file.parent / "expected_ewe.csv").exists()
    expected = pd.read_csv(file.parent / f"expected_{'ewe' if by_ewe else 'rpath'}.csv")
    expected = expected[expected["type"] < 3]
    assert [" ".join(each.split()) for each in expected["Group"]] == list(web.groups)
    # Rpath, which gave this one's answer, does not pass detritus on to detritus.
    kept = (expected["type"] < (2 if name.startswith("western") else 3)).to_numpy()
    levels = found.ewe_trophic_level if by_ewe else found.trophic_level
    # EwE works in single precision.
    allowed = 1e-4 if by_ewe else 1e-6
    # On Falkland, EwE gives one pool no biomass, and no EE to the one that nothing enters.
    sized, used = (kept & expected[column].notna().to_numpy() for column in ("Biomass", "EE"))
    assert min(sized.sum(), used.sum()) >= kept.sum() - 1
    np.testing.assert_allclose(found.biomass[sized], expected["Biomass"][sized], rtol=allowed)
    np.testing.assert_allclose(found.ee[used], expected["EE"][used], rtol=0, atol=allowed)
    np.testing.assert_allclose(levels, expected["TL"], rtol=0, atol=2 * allowed)


def test_anchovy_bay_has_its_series_and_vulnerabilities(food_webs):
    web = read_web([food_webs / "anchovy-bay-ewemdb"])
    assert list(map(len, web.datasets.values())) == [6, 6, 7]
    assert all(each.group or each.fleet for dataset in web.datasets.values() for each in dataset)
    assert len(web.vulnerabilities) == 29
    assert sum(value != 2 for value in web.vulnerabilities.values()) == 9


@pytest.mark.slow
def test_ecobases_models_give_ewes_answers_and_hold_still(food_webs):
    files = sorted((food_webs / "ecobase").glob("*.eiixml"))
    missed = set()
    for file in files:
        try:
            found = skebub.import_ecopath(
                [file, file.with_name(f"{file.stem}-Basic estimates.csv")]
            )
        except skebub.InputError:
            missed.add(file.stem)
            continue
        (gaps,) = found.to_dict()["difference_from_estimates"].values()
        if max(gaps["biomass"]["largest"], gaps["ee"]["largest"]) > 1e-3:
            missed.add(file.stem)
        assert found.succeeded, file.stem
        run = skebub.simulate(found.model, years=5)
        np.testing.assert_allclose(run["biomass"][-1], run["start_biomass"], rtol=1e-9)
    assert (len(files), missed) == (83, {"Baie de Seine", "Restored Alosine Biomass"})


def test_where_ewe_differs_it_has_fitted_one_equation_too_many(food_webs):
    file = food_webs / "ecobase/Restored Alosine Biomass.eiixml"
    ours = mass_balance(web := read_web([file]))
    given = np.array([[each.biomass, each.ee] for each in web.groups.values()], float).T
    unknown, stated = np.isnan(given[0]) & ours.living, ~np.isnan(given[1])
    spare = np.diag(ours.pb * np.nan_to_num(given[1])) - diet_shares(web)[0] * ours.qb
    taken = ours.catch + ours.accumulation - spare @ np.nan_to_num(given[0])
    fitted = np.linalg.lstsq(spare[np.ix_(stated, unknown)], taken[stated])[0]
    ewes = pd.read_csv(file.with_name(f"{file.stem}-Basic estimates.csv"))["Biomass (t/km^2)"]
    assert (stated.sum(), unknown.sum()) == (34, 33)
    np.testing.assert_allclose(fitted, ewes[: len(unknown)][unknown], rtol=1e-5)
