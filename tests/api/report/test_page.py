import json
import os
import shutil
from pathlib import Path

import pytest

import skebub
from skebub import bundled
from tests.support.webs import model_of

HOSTILE = "<img src=x onerror=alert(1)> $\\frac{a$ [/red] & {{7*7}}"


def statuses(report):
    return {key: each["status"] for key, each in report.to_dict()["sections"].items()}


@pytest.fixture(scope="module")
def page(georges_bank, tmp_path_factory):
    """Georges Bank under a scenario, with markup in a group's name, the title and the notes."""
    text = json.dumps(georges_bank.to_dict()).replace('"cod"', json.dumps(HOSTILE))
    data = json.loads(text) | {"title": f"</title>{HOSTILE}", "notes": "<script>alert(2)</script>"}
    report = skebub.report(georges_bank.from_dict(data), scenario="bax-figure-3", members=64)
    undone = [key for key, status in statuses(report).items() if status != "done"]
    assert undone == ["balance", "checks", "maps", "fit"]
    path = tmp_path_factory.mktemp("report") / "report.html"
    report.save(path)
    return path


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not chromium or not driver:
        pytest.skip("chromium and chromedriver are not on the PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    for flag in ["--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]:
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root without it
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        yield started


@pytest.mark.slow
def test_the_page_loads_with_no_errors_and_no_requests(browser, page):
    browser.get_log("performance")
    browser.get(page.as_uri())
    assert browser.get_log("browser") == []
    events = [json.loads(each["message"])["message"] for each in browser.get_log("performance")]
    urls = {
        e["params"]["request"]["url"] for e in events if e["method"].endswith("requestWillBeSent")
    }
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
    widths = browser.execute_script("return [...document.images].map(each => each.naturalWidth)")
    assert len(widths) == page.read_text("utf-8").count("<img ") > 10
    assert min(widths) > 500


@pytest.mark.slow
def test_names_and_notes_stay_text(browser, page):
    browser.get(page.as_uri())
    assert browser.title == f"</title>{HOSTILE}"
    assert (
        browser.execute_script("return document.querySelectorAll('script, [onerror]').length") == 0
    )
    text = browser.find_element("id", "findings").text
    assert f"left to itself {HOSTILE} changes by 21.25%" in text
    assert "<script>alert(2)</script>" in browser.find_element("id", "inputs").text


@pytest.mark.slow
def test_the_page_fits_a_phone(browser, page):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get(page.as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in bundled.models() if name != "georges-bank"])
def test_every_bundled_model_has_a_report(cli, name):
    done = cli("report", name, "--json")
    sections = done.json["sections"]
    assert done.status == 0
    assert {sections[key]["status"] for key in ("web", "equilibrium", "sensitivity")} == {"done"}
    assert (sections["maps"]["status"] == "done") == (name == "bering-sea")
    assert "failed" not in {each["status"] for each in sections.values()}
    assert "This section does not apply" in Path("report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_failed_solver_is_said_to_have_failed():
    doomed = model_of({"fish": {"biomass": 1.0, "growth": 0.01, "mortality": 1.0}})
    report = skebub.report(doomed)
    assert statuses(report)["equilibrium"] == statuses(report)["yield"] == "failed"
    assert "There is a collapse: fish dies out." in report.findings()
    assert "It needs an equilibrium, and none was found." in report.to_html()
