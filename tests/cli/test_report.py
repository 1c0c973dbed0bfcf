import os
import shutil
import time
from pathlib import Path

import pytest
from harness import PARTS, box, burin, hatch, write_slices
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains, ScrollOrigin
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select

NAME = "</script><b>bold {{DATA}}"
pytestmark = pytest.mark.uninstrumented


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--disable-gpu", "--window-size=1400,900", "--disable-background-networking"):
        options.add_argument(argument)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root otherwise
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver
        assert not [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"]


def open_report(browser):
    burin("report", "plan.h5", "-o", "report.html")
    browser.get(Path("report.html").resolve().as_uri())
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    return lambda name: browser.find_element(By.ID, name)


def picture(browser):
    return browser.execute_async_script(
        "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0](view.canvas.toDataURL())))"
    )


def test_every_control_changes_the_picture_and_names_stay_text(browser):
    gears = {
        "file": PARTS / "gear.cli",
        "name": NAME,
        "translate": [-225, -200],
        "array": {"count": [4, 3], "pitch": [150, 200]},
    }
    hatch({"include": ["generic-steel", "twelve-lasers"], "parts": [gears]}, "plan.h5", "--layers", "38:40")
    element = open_report(browser)
    assert element("parts").text.splitlines()[0] == f"{NAME} #1"
    assert not browser.find_elements(By.TAG_NAME, "b")
    assert len(element("legend").text.splitlines()) == 12
    assert element("omitted").text == ""
    seen = [picture(browser)]

    def expect_change():
        assert picture(browser) not in seen
        seen.append(picture(browser))

    element("layer").send_keys(Keys.ARROW_RIGHT)
    assert element("layer-text").text.startswith("39:")
    expect_change()
    for mode, label in (("region", "upskin"), ("power", "280 W"), ("time", " s")):
        Select(element("colour")).select_by_value(mode)
        assert label in element("legend").text
        expect_change()
    element("jumps").click()
    expect_change()
    ActionChains(browser).scroll_from_origin(ScrollOrigin.from_element(element("view")), 0, -200).perform()
    expect_change()
    ActionChains(browser).drag_and_drop_by_offset(element("view"), 60, 20).perform()
    expect_change()
    element("timeline").click()
    expect_change()
    assert int(element("view").get_attribute("data-spots")) >= 10
    element("play").click()
    time.sleep(0.3)
    expect_change()


def test_a_huge_plan_is_sampled_and_says_so(browser):
    write_slices("a.cli", [[(1, box(0, 0, 700, 700)[:-1])]] * 5)
    burin("hatch", "a.cli", "-o", "plan.h5")
    element = open_report(browser)
    assert Path("report.html").stat().st_size < 50e6
    assert "3 of the plan's 5 layers" in element("omitted").text
    assert "thinned" in element("layer-text").text
    assert "5 unclosed loops" in element("findings").text
