import base64
import json
import os
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from harness import PARTS, box, burin, hatch, write_slices
from pictures import pixels_of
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


def open_report(browser, *words, note=""):
    messages = burin("report", "plan.h5", "-o", "report.html", "--strict", *words).stderr
    assert note in messages and bool(note) == bool(messages)
    browser.get(Path("report.html").resolve().as_uri())
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    return lambda name: browser.find_element(By.ID, name)


def picture(browser):
    return browser.execute_async_script(
        "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0](view.canvas.toDataURL())))"
    )


def darkness_at(browser, x, y, reach=2):
    """How far from white each colour gets within some pixels of a place on the plate."""
    picture(browser)
    script = """const [x, y, reach] = arguments;
        return [...view.canvas.getContext("2d").getImageData(view.x(x) - reach, view.y(y) - reach, 2 * reach + 1, 2 * reach + 1).data]"""
    pixels = np.array(browser.execute_script(script, x, y, reach)).reshape(-1, 4)
    return ((255 - pixels[:, :3]) * pixels[:, 3:] / 255).max(axis=0)


def type_layer(element, number):
    element("layer-number").send_keys(Keys.CONTROL, "a")
    element("layer-number").send_keys(str(number), Keys.ENTER)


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
    assert element("omitted").text == element("inputs-remark").text == element("recoating").text == ""
    seen = [picture(browser)]

    def expect_change():
        assert picture(browser) not in seen
        seen.append(picture(browser))

    element("layer").send_keys(Keys.ARROW_RIGHT)
    assert element("layer-text").text.startswith("39:")
    expect_change()
    for mode, label in (
        ("region", "upskin"),
        ("speed", "900 mm/s"),
        ("power", "280 W"),
        ("time", " s"),
    ):
        Select(element("colour")).select_by_value(mode)
        assert label in element("legend").text
        expect_change()
    # Each gear has its own laser, so the picture is one that has been seen.
    Select(element("colour")).select_by_value("part")
    assert element("legend").text.splitlines() == [f"{NAME} #{number + 1}" for number in range(12)]
    for switch in ("jumps", "arrows", "outline", "names", "plate", "gas", "fit-plate"):
        element(switch).click()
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
    element = open_report(browser, note="holds 3 of 5 layers")
    assert Path("report.html").stat().st_size < 50e6
    assert "3 of the plan's 5 layers" in element("omitted").text
    assert "thinned" in element("layer-text").text
    assert "5 unclosed loops" in element("findings").text
    first, middle, last = browser.execute_script("return plan.shown.map((layer) => layer.number)")
    assert (first, last) == (1, 5)
    for number in (middle, last):
        element("layer-number").send_keys(Keys.ARROW_UP)
        assert element("layer-text").text.startswith(f"{number}:")
    absent = 2 if middle == 3 else 3
    type_layer(element, absent)
    assert f"Layer {absent} was left out" in element("absent").text


def test_a_sample_keeps_the_ends_of_its_range_and_the_first_layer_of_a_warning():
    layers = [[(1, box(0, 0, 1, 1))]] * 5300
    layers[17] = [(1, box(0, 0, 1, 1)[:4])]  # an even sample would skip this one
    hatch({"parts": [{"file": write_slices("a.cli", layers)}], "strategy": {"hatch": {"space": 0.4}}})
    assert (
        "holds 5000 of 5298 layers"
        in burin("report", "plan.h5", "-o", "a.html", "--layers", "2:5299", "--strict").stderr
    )
    (data,) = re.findall(r'type="application/json">(.*)</script>', Path("a.html").read_text())
    numbers = [layer["number"] for layer in json.loads(data)["shown"]]
    assert (numbers[0], numbers[-1], len(set(numbers))) == (2, 5299, 5000) and 18 in numbers
    assert np.diff(numbers).max() <= 3


def test_outline_findings_and_playback_are_drawn_in_their_places(browser):
    layers = [[(1, box(0, 0, 10, 8))], [(1, box(0, 0, 10, 8)[:4])], [(1, box(0, 0, 10, 8))]]
    strategy = {"contour": {"post_count": 1}, "hatch": {"pattern": "meander", "space": 0.5}, "interlayer_rotation": 0}
    hatch({"parts": [{"file": write_slices("a.cli", layers), "grow": -1}], "strategy": strategy})
    element = open_report(browser)
    assert "no recoating" in element("recoating").text and not element("plate").is_enabled()
    browser.execute_script("view.scale = 50; redraw()")
    type_layer(element, 2)
    assert element("layer-findings").text == "unclosed loops in part, at 0.000, 8.000"
    red, green, _ = darkness_at(browser, 0, 8, reach=10)
    assert red < 80 and green > 200
    assert darkness_at(browser, 5, 0).max() == 0
    element("outline").click()
    assert darkness_at(browser, 5, 0).min() > 80 and darkness_at(browser, 0, 4).max() == 0, "the gap shows"

    contour, first, last = (darkness_at(browser, 5, y).sum() for y in (1.04, 1.25, 6.75))
    assert contour > 1.2 * max(first, last)
    browser.execute_script("setTime(0.3 * state.layer.scan_time)")
    assert darkness_at(browser, 5, 1.25).sum() == first
    assert 0.1 * last < darkness_at(browser, 5, 6.75).sum() < 0.35 * last

    type_layer(element, 9)
    assert "There is no layer 9" in element("absent").text
    element("findings").find_element(By.TAG_NAME, "button").click()
    assert browser.execute_script("return [state.layer.number, ...view.centre]") == [2, 0, 8]

    assert "--no-inputs" in open_report(browser, "--no-inputs")("inputs-remark").text
    write_slices("a.cli", layers[:1])
    element = open_report(browser, note="a.cli has changed")
    assert "a.cli has changed" in element("inputs-remark").text and not element("outline").is_enabled()
    type_layer(element, 2)
    assert element("layer-findings").text.endswith("at 0.000, 8.000")


def test_a_comparison_has_true_charts_with_units_and_a_picture_of_each_variant(browser):
    slices = write_slices("<b>.cli", [[(1, box(0, 0, 6, 6))]] * 3 + [[]] * 6)
    words = ["compare", slices, "--vary", "strategy.hatch.space=0.1,0.2,0.4", "--vary", 'parts.0.name="<b>"']
    rows = json.loads(burin(*words, "--json").stdout)
    burin(*words, "-o", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not browser.find_elements(By.TAG_NAME, "b")
    for key, unit, scale in (("mark_length", "m", 1e-3), ("energy_per_volume", "J/mm\u00b3", 1), ("heat_peak", "K", 1)):
        chart, values = browser.find_element(By.ID, key), np.array([row[key] for row in rows])
        assert chart.find_element(By.TAG_NAME, "figcaption").text.endswith(f", {unit}")
        widths = np.array([bar.rect["width"] for bar in chart.find_elements(By.TAG_NAME, "i")])
        assert widths / widths.max() == pytest.approx(values / values.max(), abs=0.01)
        assert [float(cell.text) for cell in chart.find_elements(By.TAG_NAME, "span")] == pytest.approx(
            values * scale, rel=0.03
        )
    images = browser.find_elements(By.TAG_NAME, "img")
    assert [image.get_attribute("alt")[:8] for image in images] == ["Layer 2,"] * 6
    details = [
        pixels_of(base64.b64decode(image.get_attribute("src").split(",")[1])).astype(int) for image in images[1::2]
    ]
    blue = np.array([np.clip(pixels[:350, :, 2] - pixels[:350, :, 0] - 25, 0, None).sum() for pixels in details])
    assert blue / blue[0] == pytest.approx([1, 0.5, 0.25], abs=0.06)
    assert "Layer 3," in burin(*words, "--html", "--z", 0.1).stdout
    assert "--html" in burin(*words, "--layer", 1, status=2).stderr


def test_each_variant_of_a_large_grid_has_one_small_picture():
    powers = ",".join(map(str, range(100, 201)))
    slices = write_slices("a.cli", [[(1, box(0, 0, 1, 1))]])
    page = burin("compare", slices, "--vary", f"strategy.beam.power={powers}", "--html").stdout
    pictures = [base64.b64decode(png) for png in re.findall(r'png;base64,([^"]*)', page)]
    assert len(pictures) == 101 and pixels_of(pictures[-1]).shape[1] <= 240
