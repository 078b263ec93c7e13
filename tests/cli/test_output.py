"""What the command line prints is whole, at any width."""

import io
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from skebub.api.common.result import readable
from skebub.cli.tables import print_table

NAMES = ["Skates", "Small pelagic fishes of the outer shelf", "鱈"]
NUMBERS = st.floats(-1e12, 1e12)


def printed(table, width, terminal=False):
    text = io.StringIO()
    print_table(Console(file=text, width=width, force_terminal=terminal, color_system=None), table)
    return text.getvalue()


@pytest.mark.slow
@given(
    columns=st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=1, max_size=14),
    width=st.integers(1, 140),
    terminal=st.booleans(),
)
def test_no_number_is_cut_and_no_column_dropped(columns, width, terminal):
    headings = [f"Regulation c{at}" for at in range(len(columns))]
    table = pd.DataFrame(dict(zip(headings, columns, strict=True)), pd.Index(NAMES, name="group"))
    text = printed(table, width, terminal)
    wanted = Counter([*map(readable, table.to_numpy().flat), *" ".join(headings + NAMES).split()])
    assert not wanted - Counter(text.split())
    assert width < 40 or max(map(len, text.splitlines())) <= width


def test_each_part_of_a_wide_table_names_its_rows():
    table = pd.DataFrame([[-283.3] * 12], pd.Index(["Skates"], name="group"), list("abcdefghijkl"))
    rows = [line.split() for line in printed(table, 60).splitlines() if "283" in line]
    assert rows == [["Skates", *["-283.3"] * 6]] * 2


def test_zero_has_no_sign():
    assert readable(-0.0) == "0"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run"], "MODEL"),
        (["run", "georges-bank", "--years", "many"], "--years"),
        (["run", "georges-bank", "--yeers", "3"], "--yeers"),
        (["rum"], "rum"),
    ],
)
def test_a_usage_error_is_json_too(cli, arguments, cause):
    done = cli(*arguments, "--json")
    assert (done.status, cause in done.json["error"], cause in done.err) == (2, True, True)
    assert cli(*arguments).out == ""
