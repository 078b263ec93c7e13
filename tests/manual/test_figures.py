"""The figures that the manual quotes are what the program gives today.

Timings are the benchmarks' to give. The counts and errors on published webs are asserted where
those webs are tested, as in tests/models/ecosim.
"""

import re
from pathlib import Path

import numpy as np
import pytest
import typer

import skebub
from skebub.cli.app import QUESTIONS, app
from skebub.solvers.equilibrium.relaxation import relax

ROOT = Path(__file__).parents[2]
COMMANDS = typer.main.get_command(app).commands


def text(page):
    return " ".join((ROOT / page).read_text("utf-8").split())


def assert_says(page, *phrases):
    for phrase in phrases:
        assert phrase in text(page), f"{page} should say: {phrase}"


@pytest.mark.slow
def test_the_relaxation():
    found = skebub.convergence("georges-bank").to_dict()
    step, change = (found["relaxation"][key] for key in ("last_step", "annual_change"))
    tipping = next(each for each in found["roots"] if "other_finfish" in each["groups"])
    assert_says("README.md", f"cod still changes by {change:.0%} a year")
    assert_says(
        "docs/convergence.md",
        f"is {step:.2%}, which passes Bax's test, but cod changes by {change:.2%}",
        f"other finfish, {tipping['biomass']['other_finfish']:.0f} kg/km²",
    )


@pytest.mark.slow
def test_the_linear_program():
    march, may = (skebub.diets("georges-bank", month=month) for month in (3, 5))
    said = " ".join(march.findings())
    links, free = re.search(r"of the (\d+) links.* (\d+) links are empty", said).groups()
    totals = [each.to_dict()["methods"] for each in (march, may)]
    gaps = [1 - each["logistic"]["food"] / each["lp-cvxpy"]["food"] for each in totals]
    assert_says(
        "docs/diets.md",
        f"March, {free} of the {links} links are empty",
        f"short by {gaps[0]:.1%} in March and {gaps[1]:.1%} in May",
    )


@pytest.mark.slow
def test_the_other_models():
    for name in ("bbm-1978", "skebub-1979", "ursin-1979"):
        radius = skebub.equilibrium(name).spectral_radius
        assert re.search(
            rf"\| `{name}` \|[^|]*\|[^|]*\| {radius:.3f} \|", text("docs/other-models.md")
        )
    bbm = skebub.load("bbm-1978")
    limit = relax(bbm.relaxation(), iterations=1000).solution.state
    gaps = np.abs(limit / skebub.equilibrium(bbm).state - 1)
    roots = skebub.convergence("skebub-1979", starts=20).to_dict()["roots"]
    stable = next(each for each in roots if each["status"] == "stable")
    assert_says(
        "docs/other-models.md",
        f"its Januaries {min(gaps):.1%} to {max(gaps):.1%} from the solution",
        f"with flatfish at {stable['biomass']['flatfish']:.0f} kg/km²",
    )


@pytest.mark.slow
def test_the_reports_tables():
    checks, differences, *_ = skebub.reproduce().tables().values()

    def plain(cell):
        number = np.format_float_positional(float(cell.removesuffix("%")), trim="-")
        return number + "%" * cell.endswith("%")

    for _, row in checks[checks["largest"] != "-"].iterrows():
        counts = f"| {row['cells']} | {row['damaged'] or ''} |".replace("  ", " ")
        assert_says(
            "docs/reports.md", f"{counts} {plain(row['largest'])} | {plain(row['median'])} |"
        )
    for name, row in differences[differences.index.str.startswith("Bax's Table")].iterrows():
        line = (
            rf"{name} \| {row['cells']} cells \|[^|]*{row['median']}, (largest )?{row['largest']}"
        )
        assert re.search(line, text("docs/reports.md")), name


def test_the_readme_quotes_no_speed_that_the_performance_page_lacks():
    speed = text("README.md").split("## Speed")[1].split("##")[0]
    figures = re.findall(r"(?<![\w.])\d+(?:[.,]\d+)*", speed)
    assert figures
    assert set(figures) <= set(re.findall(r"\d+(?:[.,]\d+)*", text("docs/performance.md")))


@pytest.mark.parametrize("option", ["--set", "--out", "--plot", "--json"])
def test_the_commands_that_lack_a_shared_option_are_named(option):
    lacking = [n for n, each in COMMANDS.items() if not any(option in p.opts for p in each.params)]
    row = re.search(rf"\| `{option}[^|]*\|[^|]*\|([^|]*)\|", text("docs/index.md"))
    assert re.findall(r"`(\S+)`", row[1]) == sorted(lacking)


def test_help_and_the_readme_place_every_command_under_a_question(cli):
    assert sorted(name for names in QUESTIONS.values() for name in names) == sorted(COMMANDS)
    assert re.search(r"How much can be caught\?\n +yield +Trace", cli("--help").out)
    assert_says("README.md", *(f"`{name}`" for name in COMMANDS))


def test_each_command_and_parameter_offered_to_rpath_and_ewe_users_exists():
    page, fjord = text("docs/from-rpath-or-ewe.md"), skebub.load("fjord")
    for command, rest in re.findall(r"`skebub ([\w-]+)([^`]*)`", page):
        known = {option for each in COMMANDS[command].params for option in each.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= known
    owners = {"FLEET": "Trawl", "GROUP": "Cod", "PREDATOR": "Cod"}
    for owner, name in re.findall(r"`(FLEET|GROUP|PREDATOR)\.([\w.]+)`", page):
        fjord.unit_of(f"{owners[owner]}.{name.replace('PREY', 'Herring')}")


def test_the_version_is_one_everywhere():
    assert_says("CITATION.cff", f"version: {skebub.__version__} ")
