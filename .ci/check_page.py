"""Make each kind of page from examples/, and click through it in Chromium, wide and narrow.

It fails on any message in the console, and on any request beyond the page itself.
"""

import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.remote.webelement import WebElement

import rankindep_cli as ri

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
STUDY, PRICES = EXAMPLES / "study.csv", EXAMPLES / "prices.csv"
CHAIN = np.random.default_rng(0).normal(size=(200, 4)).cumsum(axis=1).T
CHAIN[0, :2] = np.inf, np.nan
ODD_NAMES = dict(zip(["</script>", "<img src=x>", "\"'&\x1b", "w" * 300], CHAIN, strict=True))
TWO = {"against": STUDY, "method": ["hcl-tau", "hcl-rho"], "null": "formula"}
PAGES = {
    "test": (ri.test, {"data": EXAMPLES / "data.csv"}),
    "two tables and two methods": (ri.test, {"data": STUDY, **TWO}),
    "screen": (ri.screen, {"x": "time", "ys": EXAMPLES / "genes.parquet"}),
    "screen by label": (ri.screen, {"x": "status", "ys": STUDY}),
    "screen by date": (ri.screen, {"x": "date", "ys": PRICES}),
    "network": (ri.network, {"data": STUDY}),
    "odd names and values": (ri.network, {"data": ODD_NAMES}),
    "compare": (ri.compare, {"data": STUDY, "by": "status"}),
}


def start() -> webdriver.Chrome:
    """Both programs are named, so that Selenium downloads neither."""
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert program and driver, "Install chromium and chromium-driver."
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def every(selector: str) -> list[WebElement]:
    return browser.find_elements("css selector", selector)


def one(selector: str) -> WebElement:
    return browser.find_element("css selector", selector)


def texts(selector: str) -> list[str]:
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
    return browser.execute_script(script, selector)


def count() -> int:
    return int(one("#count").text.replace(",", ""))


def check_drawing() -> None:
    one("#rows td").click()
    browser.switch_to.active_element.send_keys(Keys.DOWN)
    second = texts("#rows tr:nth-child(2) td")
    assert texts("#rows tr[tabindex='0'] td") == second
    assert any(name[:20] in one("#up").text for name in second[:2]), second
    assert len(texts("#plot .point")) >= 48 and len(texts("#plot :not(.point)")) >= 4
    assert bool(every("#plot .c1")) == bool(every("figcaption .c1"))
    one("#ranks").send_keys(Keys.SPACE)
    assert one("#up").text.endswith("(rank)")


def check_table() -> None:
    total, column = count(), texts("th").index("p adjusted") + 1
    for is_falling in (False, True):
        one(f"th:nth-child({column}) button").send_keys(Keys.ENTER)
        values = [float(text.lstrip("≤")) for text in texts(f"td:nth-child({column})")]
        assert values == sorted(values, reverse=is_falling)
    if one("#more").is_displayed():
        one("#more").click()
        assert len(texts("#rows tr")) > len(values)
    for menu in every("[data-column]"):
        menu.send_keys(Keys.DOWN)
        cells = texts(f"td:nth-child({int(menu.get_attribute('data-column')) + 1})")
        assert {*cells} == {menu.get_attribute("value")} and count() < total
        menu.send_keys(Keys.UP)
    name = texts("td")[0]
    one("#search").send_keys("no such name")
    assert count() == 0 and not one("#figure").is_displayed()
    one("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, name.upper())
    assert count() > 0


def check_partners() -> None:
    for summary in every("summary")[:1]:
        summary.send_keys(Keys.ENTER)
    for zoom in every("#zoom"):
        width = one("#network").size["width"]
        zoom.send_keys(Keys.RIGHT, Keys.RIGHT)
        assert one("#network").size["width"] > 1.8 * width
        zoom.send_keys(Keys.HOME)
    for selector in ("#up:enabled", "details[open] button", "#network [data-variable]"):
        for target in every(selector)[:1]:
            number = target.get_attribute("data-variable")
            target.click()
            assert one("#variable").get_attribute("value") == number
            assert f": {count()} in all" in one("#partners").text or texts("th")[-1] == "method"
            one("#partners button").click()
            assert one("#across").get_attribute("data-variable") == number


def check(page: Path, width: int) -> None:
    size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get(page.as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    check_drawing()
    if width > 1000:
        check_table()
        check_partners()
    assert not (messages := browser.get_log("browser")), messages
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    asked = {each["request"]["url"] for each in sent if each["documentURL"] == page.as_uri()}
    assert asked == {page.as_uri()}, asked


with tempfile.TemporaryDirectory() as folder, start() as browser:
    for k, (name, (analysis, arguments)) in enumerate(PAGES.items()):
        path = Path(folder) / f"{k}.html"
        analysis(**arguments, html=path)
        for width in (1400, 380):
            check(path, width)
        print(f"{name}: works")
