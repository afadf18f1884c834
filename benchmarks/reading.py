"""The time to a readable lecture, on a slow connection and with nothing in the browser's cache.

A page is readable when all its formulas are set and their fonts have come. ``EPILIB_OTHER_SITE``
may name the built site of another commit, to race against.
"""

import os
import shutil
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks._timing import Row, budget, race
from epibook.browser import serve

SITE = Path(__file__).resolve().parents[1] / "_build" / "html"
PAGE = "chapters/1-contacts/1-growth.html"
NETWORK = {"offline": False, "latency": 150, "downloadThroughput": 200e3, "uploadThroughput": 90e3}
READABLE = """() => document.querySelector('footer')
  && !document.querySelector('article .math:not(:has(mjx-container))')
  && document.body.offsetHeight
  && [...document.fonts].some(font => font.family.includes('MJX') && font.status === 'loaded')
  && ![...document.fonts].some(font => font.family.includes('MJX') && font.status === 'loading')
  && performance.now()"""


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def seconds_to_read(browser: Browser, site: Path) -> float:
    with serve._served(site, Quiet) as address:
        page = browser.new_page()
        page.context.new_cdp_session(page).send("Network.emulateNetworkConditions", NETWORK)
        page.goto(f"{address}/{PAGE}", wait_until="commit")
        elapsed = page.wait_for_function(READABLE, timeout=120_000).json_value() / 1000
        page.wait_for_load_state(timeout=120_000)
        page.close()
    return float(elapsed)


def rows() -> Iterator[Row]:
    sites = [SITE, *map(Path, filter(None, [os.environ.get("EPILIB_OTHER_SITE")]))]
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        runs = [[seconds_to_read(browser, site) for site in sites] for _ in range(3)]
    ours, *other = (min(times) for times in zip(*runs, strict=True))
    work = "Lecture 1.1 readable, at 1.6 Mbit/s"
    yield race(work, "the other site", ours, other[0], 1.5) if other else budget(work, ours, 12)
