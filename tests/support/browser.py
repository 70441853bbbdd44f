"""Chromium, driven by selenium, with the few moves that the console's tests make."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import TimeoutException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

WAIT_LIMIT_S = 15

_FLAGS = [
    "--headless",
    "--window-size=1440,1000",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_READ_ROWS = """
    return [...document.querySelectorAll(arguments[0] + " tbody tr")]
        .map((row) => [...row.cells].map((cell) => cell.textContent.trim()));
"""
_READ_TEXT = """
    return [...document.querySelectorAll(arguments[0])]
        .filter((each) => each.checkVisibility()).map((each) => each.innerText).join("\\n");
"""


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = _on_path("chromium")
        for flag in _FLAGS:
            options.add_argument(flag)
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(_on_path("chromedriver")))

    def open(self, url):
        self.driver.get("about:blank")
        self.driver.get(url)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        """What can be seen of the elements that match."""
        return self.driver.execute_script(_READ_TEXT, selector)

    def rows(self, selector):
        return self.driver.execute_script(_READ_ROWS, selector)

    def until(self, look, wanted):
        """Waits for `look()` to give what is wanted."""
        assert self._waited(lambda: look() == wanted), f"{look()!r} is not {wanted!r}"

    def sees(self, selector, words):
        seen = self._waited(lambda: words in self.text(selector))
        assert seen, f"{words!r} is not in {selector}: {self.text(selector)!r}"

    def press(self, *keys):
        webdriver.ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def submit(self, form, button, **values):
        """Unfolds the form with that name, fills it in, and presses one of its buttons."""
        element = self.find(f"form[name='{form}']")
        for summary in element.find_elements(By.XPATH, "parent::details[not(@open)]/summary"):
            summary.click()
        for name, value in values.items():
            field = element.find_element(By.NAME, name)
            if field.tag_name == "select":
                Select(field).select_by_value(value)
            else:
                field.clear()
                field.send_keys(value)
        element.find_element(By.CSS_SELECTOR, f"button[value='{button}']").click()

    def complaints(self):
        """Errors in scripts, and breaches of the page's policy, since the last call."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["source"] != "network"]

    def _waited(self, holds):
        try:
            return WebDriverWait(self.driver, WAIT_LIMIT_S, 0.05).until(lambda _: holds())
        except TimeoutException:
            return False


def _on_path(name):
    path = shutil.which(name)
    assert path, f"the browser tests need {name} on PATH"
    return path
