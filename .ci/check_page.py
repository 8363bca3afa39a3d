"""Make each kind of page from examples/, and click through it in Chromium, wide and narrow.

It fails on any message in the console, and on any request beyond the page itself.
"""

import json
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

import rankindep_cli as ri

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
STUDY = EXAMPLES / "study.csv"

DESKTOP_WIDTH = 1400
PHONE_WIDTH = 380
FEWEST_OBSERVATIONS = 48  # No example has fewer.


def odd_table() -> dict[str, np.ndarray]:
    """Generate a chain of variables with names that look like markup, an infinity and a gap."""
    names = ["</script>", "<img src=x>", "\"'&\x1b", "w" * 300]
    chain = np.random.default_rng(0).normal(size=(200, 4)).cumsum(axis=1).T
    chain[0, 0] = np.inf
    chain[0, 1] = np.nan
    return dict(zip(names, chain, strict=True))


ANALYSES: dict[str, Callable[..., object]] = {
    "test": partial(ri.test, EXAMPLES / "data.csv"),
    "two tables and two methods": partial(
        ri.test, STUDY, against=STUDY, method=["hcl-tau", "hcl-rho"], null="formula"
    ),
    "screen": partial(ri.screen, "time", EXAMPLES / "genes.parquet"),
    "screen by label": partial(ri.screen, "status", STUDY),
    "screen by date": partial(ri.screen, "date", EXAMPLES / "prices.csv"),
    "categories": partial(ri.test, EXAMPLES / "birds.csv"),
    "screen of categories": partial(ri.screen, "site", EXAMPLES / "birds.csv"),
    "network": partial(ri.network, STUDY),
    "odd names and values": partial(ri.network, odd_table()),
    "compare": partial(ri.compare, STUDY, by="status"),
}


class Page:
    """A page that is open in the browser. Its parts are found by CSS selectors."""

    def __init__(self, browser: webdriver.Chrome, path: Path, width: int) -> None:
        self.browser = browser
        self.address = path.as_uri()
        self.width = width
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(self.address)

    def one(self, selector: str) -> WebElement:
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def every(self, selector: str) -> list[WebElement]:
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def has(self, selector: str) -> bool:
        return bool(self.texts(selector))

    def texts(self, selector: str) -> list[str]:
        """Return the text of every match in one request, which is quick for thousands too."""
        script = "return Array.from(document.querySelectorAll(arguments[0]), (e) => e.textContent)"
        return self.browser.execute_script(script, selector)

    def column(self, number: int) -> list[str]:
        """Return the cells of one of the table's columns. The first is number 0."""
        return self.texts(f"td:nth-child({number + 1})")

    def matching_rows(self) -> int:
        return int(self.one("#count").text.replace(",", ""))


def start_browser() -> webdriver.Chrome:
    """Start Chromium. Both programs are named, so that Selenium downloads neither."""
    program = shutil.which("chromium")
    driver = shutil.which("chromedriver")
    assert program and driver, "Install chromium and chromium-driver."
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def check_width(page: Page) -> None:
    """The page never scrolls sideways."""
    assert page.browser.execute_script("return document.documentElement.scrollWidth") <= page.width


def check_picture(page: Page) -> None:
    """The arrow key chooses the next row, whose pair is drawn by values or by ranks."""
    page.one("#rows td").click()
    page.browser.switch_to.active_element.send_keys(Keys.DOWN)
    second_row = page.texts("#rows tr:nth-child(2) td")
    assert page.texts("#rows tr[tabindex='0'] td") == second_row
    assert any(name[:20] in page.one("#up").text for name in second_row[:2]), second_row

    has_category = page.one("#on-categories").is_displayed()
    assert page.has("#plot .box, #plot .cell") == has_category
    assert has_category or len(page.texts("#plot .point")) >= FEWEST_OBSERVATIONS
    assert len(page.texts("#plot .left")) >= 2
    assert len(page.texts("#plot .under, #plot .slanted")) >= 2
    assert page.has("#plot .c1") == page.has("figcaption .c1"), "A second group has no legend."

    page.one("#ranks").send_keys(Keys.SPACE)
    assert page.one("#up").text.endswith("(rank)") or page.has("#plot .cell")


def check_sorting(page: Page) -> None:
    """A column's header sorts upward, and then downward."""
    column = page.texts("th").index("p adjusted")
    for is_falling in (False, True):
        page.every("th button")[column].send_keys(Keys.ENTER)
        p_values = [float(text.lstrip("≤")) for text in page.column(column)]
        assert p_values == sorted(p_values, reverse=is_falling)


def check_more_rows(page: Page) -> None:
    """A table that shows only some of its rows can be lengthened."""
    shown = len(page.column(0))
    if shown == page.matching_rows():
        assert not page.one("#more").is_displayed()
    else:
        page.one("#more").click()
        assert len(page.column(0)) > shown


def check_menus(page: Page) -> None:
    """Each menu keeps only the rows with its choice."""
    total = page.matching_rows()
    for menu in page.every("[data-column]"):
        menu.send_keys(Keys.DOWN)
        cells = page.column(int(menu.get_attribute("data-column")))
        assert set(cells) == {menu.get_attribute("value")}
        assert page.matching_rows() < total
        menu.send_keys(Keys.UP)


def check_search(page: Page) -> None:
    """The search ignores case, and without a match nothing is drawn."""
    name = page.column(0)[0]
    search = page.one("#search")
    search.send_keys("no such name")
    assert page.matching_rows() == 0
    assert not page.one("#figure").is_displayed()
    search.send_keys(Keys.CONTROL, "a", Keys.NULL, name.upper())
    assert page.matching_rows() > 0


def check_zoom(page: Page) -> None:
    """A network of few variables has their names, and two steps of the slider double its size."""
    if not page.has("#network"):
        return
    assert page.one("#network .name").is_displayed()
    width = page.one("#network").size["width"]
    page.one("#zoom").send_keys(Keys.RIGHT, Keys.RIGHT)
    assert page.one("#network").size["width"] > 1.8 * width
    page.one("#zoom").send_keys(Keys.HOME)


def check_partners(page: Page) -> None:
    """A click on a variable lists its partners: on an axis, in a group, or in the network."""
    if page.has("summary"):
        page.one("summary").send_keys(Keys.ENTER)
    has_one_method = "method" not in page.texts("th")
    for selector in ("#up:enabled", "details[open] button", "#network [data-variable]"):
        if not page.has(selector):
            continue
        variable = page.one(selector).get_attribute("data-variable")
        page.one(selector).click()
        assert page.one("#variable").get_attribute("value") == variable
        if has_one_method:
            assert f": {page.matching_rows()} in all" in page.one("#partners").text
        page.one("#partners button").click()
        assert page.one("#across").get_attribute("data-variable") == variable


def check_logs(page: Page) -> None:
    """The console is empty, and the page asked for no other file."""
    messages = page.browser.get_log("browser")
    assert not messages, messages

    requested = set()
    for entry in page.browser.get_log("performance"):
        event = json.loads(entry["message"])["message"]
        is_request = event["method"] == "Network.requestWillBeSent"
        if is_request and event["params"]["documentURL"] == page.address:
            requested.add(event["params"]["request"]["url"])
    assert requested == {page.address}, requested


def check(browser: webdriver.Chrome, path: Path) -> None:
    """Try everything on a wide screen, and the layout and the picture on a narrow one."""
    page = Page(browser, path, DESKTOP_WIDTH)
    check_width(page)
    check_picture(page)
    check_sorting(page)
    check_more_rows(page)
    check_menus(page)
    check_search(page)
    check_zoom(page)
    check_partners(page)
    check_logs(page)

    page = Page(browser, path, PHONE_WIDTH)
    check_width(page)
    check_picture(page)
    check_logs(page)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, start_browser() as browser:
        for number, (name, analysis) in enumerate(ANALYSES.items()):
            path = Path(folder) / f"{number}.html"
            analysis(html=path)
            check(browser, path)
            print(f"{name}: works")


if __name__ == "__main__":
    main()
