import pandas as pd
import pytest

import skebub
from skebub.comparisons.reports.cells import number


@pytest.fixture(scope="module")
def everything():
    return skebub.reproduce()


@pytest.mark.slow
def test_every_legible_cell_of_the_five_reports_matches(everything):
    checks = everything.to_dict()["checks"]
    assert everything.succeeded
    assert len({each["report"] for each in checks}) == 5
    counts = {each["name"]: (each["matched"], len(each["damaged"])) for each in checks}
    assert (
        counts.items()
        >= {
            "SKEBUB year 41, months": (164, 16),
            "SKEBUB year 41, totals": (5, 0),
            "Ursin's Table 3": (70, 0),
            "Ursin's Table 4": (68, 2),
            "NSSKEL's states": (74, 66),
            "NSSKEL's mass balances": (15, 9),
            "Livingston's β": (370, 8),
            "Livingston's classes": (21, 0),
            "Bax's Table 1, catch": (10, 0),
        }.items()
    )
    assert all(each["cells"] == each["matched"] for each in checks)


@pytest.mark.slow
def test_damaged_cells_are_listed_and_never_match(everything):
    cells = everything.to_frame()
    assert not cells.loc[cells["damaged"], "matches"].any()
    assert "told by their disagreement" in " ".join(everything.findings())
    damaged = everything.tables()["Damaged in the scan: Ursin's Table 4"]
    assert damaged[["printed", "computed"]].to_numpy().tolist() == [
        [".8155", "0.813519"],
        [".3 664", "3663.7258"],
    ]


@pytest.mark.slow
def test_known_differences_stand_apart_and_really_differ(everything):
    content = everything.to_dict()
    differences = {each["name"]: each for each in content["known_differences"]}
    assert not differences.keys() & {each["name"] for each in content["checks"]}
    assert all(each["unmatched"] and each["reason"] for each in differences.values())
    consumption = differences["Bax's Table 1, consumption"]
    assert consumption["median_error"] == pytest.approx(0.045, abs=5e-4)
    assert "breaks down" in differences["1978 iteration, as printed"]["unmatched"][0]["computed"]


def test_elasticities_stand_beside_livingstons_slopes(everything):
    cells = everything.to_frame().xs("Livingston's β", level="check").droplevel("report")
    assert cells.loc["m on N4", ["printed", "elasticity"]].tolist() == pytest.approx(
        [0.40, -0.18], abs=0.03
    )
    assert cells.loc["C2 on N5", "elasticity"] == pytest.approx(0.98, abs=0.01)


def test_it_is_saved_and_plotted(everything, tmp_path):
    for name in ("cells.csv", "cells.nc", "cells.json"):
        everything.save(tmp_path / name)
    assert len(pd.read_csv(tmp_path / "cells.csv")) == len(everything.to_frame())
    assert everything.plot().axes[0].lines


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("report", "setting", "failing"),
    [
        ("skebub-1979", "flatfish.ration=0.0046", "SKEBUB year 41, months"),
        ("skebub-1979", "predation_cap=none", "SKEBUB year 41, totals"),
        ("skebub-1979", "search_years=400", "workshop-1979, solving"),
        ("ursin-1979", "c.selectivity.4=0.21", "Ursin's Table 3"),
        ("livingston-1983", "b.metabolism=2", "Livingston's β"),
        ("bax-1983", "cod.fishing=0.03", "Bax's Table 1, catch"),
    ],
)
def test_a_wrong_input_fails(cli, report, setting, failing):
    outcome = cli("reproduce", report, "--set", setting, "--json")
    assert outcome.status == 1
    assert failing in [each["name"] for each in outcome.json["checks"] if not each["passed"]]


def test_an_edited_file_is_checked_in_place_of_its_model(cli):
    cli("init", "skebub-1979", "--out", "right.toml")
    cli("init", "skebub-1979", "--out", "wrong.toml", "--set", "herring.growth=0.091")
    assert cli("reproduce", "--model", "right.toml").status == 0
    wrong = cli("reproduce", "--model", "wrong.toml")
    assert wrong.status == 1
    assert "Cells that do not match" in wrong.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bax"], "there is no report 'bax'"),
        (["workshop-1979", "--set=fishing=0"], "skebub-1979 and ursin-1979"),
        (["livingston-1983", "--set=b.abundance=1,1,1,1", "--set=b.weight=1,1,1,1"], "not 14"),
        (["--model=bering-sea"], "nothing in the reports"),
        (["bax-1983", "--model=bbm-1978"], "nothing in bax-1983"),
    ],
)
def test_bad_input_is_named(cli, arguments, cause):
    outcome = cli("reproduce", *arguments)
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_number_must_agree_to_its_last_printed_digit():
    assert number("", "7.0", 7.049).matches
    assert not number("", "7.0", 7.06).matches
    assert not number("", ".973424E+04", 9734.25).matches
    assert not number("", "7.0", float("nan"), absolute=1).matches
    assert not number("", "7.0", 7.0, damaged=True).matches
