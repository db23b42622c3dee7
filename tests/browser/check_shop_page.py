"""Uses a shop's report in Chromium as a planner would: check_shop_page.py PROGRAM [FOLDER]

FOLDER keeps the pages, and a screenshot after each step.
"""

import base64
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from chromium import Chromium

WEEK = Path(__file__).resolve().parents[2] / "scenarios/shops/week.xlsx"
SKIPPED = 77


class Page:
    def __init__(self, browser: Chromium, file: Path, pictures: Path | None) -> None:
        self.browser = browser
        self.pictures = pictures
        browser.load(file, 1200)

    def each(self, selector: str, value: str = "it.textContent") -> Any:
        return self.browser.evaluate(f"[...document.querySelectorAll({selector!r})].map(it => {value})")

    def mouse(self, kind: str, x: float, y: float, **more: Any) -> None:
        self.browser.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def point(self, selector: str) -> tuple[float, float]:
        x, y = self.browser.evaluate(f"""{{
            const it = document.querySelector({selector!r});
            const seen = it.getBoundingClientRect();
            if (seen.top < 0 || seen.bottom > innerHeight) (it.closest('.board') ?? it).scrollIntoView();
            const box = it.getBoundingClientRect();
            [box.x + box.width / 2, box.y + box.height / 2]; }}""")
        self.mouse("mouseMoved", x, y)
        return x, y

    def click(self, selector: str) -> None:
        x, y = self.point(selector)
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, x, y, button="left", clickCount=1)

    def keep(self, name: str) -> None:
        if self.pictures:
            picture = self.browser.call("Page.captureScreenshot")["data"]
            (self.pictures / f"{name}.png").write_bytes(base64.b64decode(picture))


def check_sorting(page: Page) -> None:
    column = page.each(".sortable th").index("Done by (P90)") + 1
    for descending in (False, True):
        page.click(f".sortable th:nth-child({column}) button")
        times = page.each(f".sortable td:nth-child({column})", "+it.dataset.key")
        assert times == sorted(times, reverse=descending) and times[0] != times[-1]
    page.click(".sortable th button")
    assert page.each(".sortable td:first-child") == [f"WO-{number}" for number in range(101, 125)]


def check_route(page: Page) -> None:
    page.point(".board .orders [data-order='0'] rect:not([fill-opacity])")
    lit = page.each(".route rect title")
    assert all(text.startswith("WO-101, ") for text in lit)
    steps = dict.fromkeys(re.split(r"[:\n]", text)[0].removeprefix("WO-101, ") for text in lit)
    assert list(steps) == ["Cut", "Turn", "Keyway", "Harden", "Grind", "Inspect"], steps
    assert len(page.each(".route .due")) == 1
    assert page.each(".summary")[0].startswith("WO-101, Shaft, 30 pieces: done ")
    page.keep("route")
    page.point(".board .tools select")
    assert not page.each(".route rect")
    page.click(".sortable tr[data-order='7'] td")
    assert page.each(".summary")[0].startswith("WO-108, ")
    page.keep("followed")
    page.click(".tools button:nth-child(3)")


def check_zoom(page: Page) -> None:
    def first_bar() -> Any:
        return page.each(".orders g:first-child rect:first-child", "it.getBoundingClientRect().toJSON()")[0]

    def names_shown() -> int:
        return sum(page.each(".orders text", "it.getAttribute('display') !== 'none'"))

    whole, named = first_bar(), names_shown()
    for _ in range(2):
        page.click(".tools button")
    closer = first_bar()
    assert abs(closer["width"] / whole["width"] - 4) < 0.05 and closer["height"] == whole["height"]
    assert names_shown() > named
    x, y = page.point(".board svg")
    page.mouse("mousePressed", x, y, button="left", buttons=1, clickCount=1)
    page.mouse("mouseMoved", x - 200, y, button="left", buttons=1)
    page.mouse("mouseReleased", x - 200, y, button="left", clickCount=1)
    assert abs(closer["x"] - first_bar()["x"] - 200) < 2
    page.keep("zoomed")


def check_printing(page: Page) -> None:
    page.browser.evaluate("print = () => {}")
    page.click(".handouts button")
    paper = base64.b64decode(page.browser.call("Page.printToPDF")["data"])
    assert len(re.findall(rb"/Type /Page\b", paper)) == len(page.each(".handouts details")) == 9
    if page.pictures:
        (page.pictures / "lists.pdf").write_bytes(paper)


def check_without_scripts(browser: Chromium, file: Path) -> None:
    browser.call("Emulation.setScriptExecutionDisabled", value=True)
    page = Page(browser, file, None)
    assert not page.each("button")
    assert " at risk" in page.each(".answer")[0]
    assert len(page.each(".sortable tbody tr")) == 24
    assert sum(page.each(".orders text", "it.getBoundingClientRect().width > 0")) > 50
    browser.call("Emulation.setScriptExecutionDisabled", value=False)


def check_many_orders(program: str, browser: Chromium, folder: Path, pictures: Path | None) -> None:
    rows = [f"A{order},M{(order * 7 + step * 3) % 20},{10 + (order * step) % 50},2027-03-{2 + order % 5:02}"
            for order in range(500) for step in range(5)]
    (folder / "many.csv").write_text("\n".join(["order,machine,time (min),due", *rows]))
    subprocess.run([program, "simulate", "many.csv", "--start", "2027-03-01", "--controller", "edd",
                    "--runs", "2",
                    "--report", "many.html"], cwd=folder, check=True, capture_output=True)
    page = Page(browser, folder / "many.html", pictures)
    assert len(page.each(".sortable tbody tr")) == len(page.each(".orders > g")) == 500
    page.click(".sortable tr[data-order='499'] td")
    assert len(page.each(".route rect")) == 5
    page.keep("many")


def main() -> int:
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        print("Chromium is not installed")
        return SKIPPED
    program = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        kept = Path(sys.argv[2]).resolve() if len(sys.argv) > 2 else None
        folder = kept or Path(scratch)
        file = folder / "week.html"
        subprocess.run([program, "simulate", WEEK, "--controller", "atc", "--runs", "500", "--report", file],
                       check=True, capture_output=True)
        browser = Chromium(chromium, Path(scratch) / "profile")
        try:
            page = Page(browser, file, kept)
            for check in (check_sorting, check_route, check_zoom, check_printing):
                check(page)
            assert not [event for event in browser.events if event["method"] == "Runtime.exceptionThrown"]
            check_without_scripts(browser, file)
            check_many_orders(program, browser, folder, kept)
        finally:
            browser.close()
    return 0


if __name__ == "__main__":
    sys.exit(main())
