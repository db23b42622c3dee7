"""Loads reports in Chromium at desktop and phone widths: check_reports.py PROGRAM [FOLDER]

FOLDER keeps the pages and a screenshot of each.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from chromium import Chromium

HERE = Path(__file__).resolve().parent
SCENARIOS = HERE.parents[1] / "scenarios"
NAMES = ["<script>", 'a"&b']
SKIPPED = 77

# The page, its command, and texts that it must show.
REPORTS = [
    ("plan", ["plan", SCENARIOS / "models/spn2.toml"], ["The plan", "Work left", "The net", "To repeat"]),
    ("long_plan", ["plan", SCENARIOS / "models/line.toml", "--set", "parts=1250", "--planner", "mpc"],
     ["5,000 firings", "In detail"]),
    ("front", ["plan", SCENARIOS / "models/spn2.toml", "--pareto"], ["Makespan against risk"]),
    ("risk", ["risk", SCENARIOS / "models/spn1.toml"], ["Risk by formula and by simulation"]),
    ("simulate", ["simulate", SCENARIOS / "models/line.toml", "--controller", "race", "--deadline", "130"],
     ["deadline 130", "A typical run", "A bad run"]),
    ("names_net", ["simulate", HERE / "names_net.toml", "--runs", "500"], NAMES),
    ("names_shop", ["simulate", HERE / "names_shop.toml", "--runs", "500"], [*NAMES, "Dispatch lists"]),
    ("week", ["plan", SCENARIOS / "shops/week.xlsx", "--max-expanded", "1000"], ["WO-124", "Tue 2 Mar"]),
    ("improve", ["compare", SCENARIOS / "shops/week.xlsx", "--improve", "--runs", "100"], ["ranked"]),
    ("studies", ["run", HERE / "names_study.toml", SCENARIOS / "lefebvre2017/table1.toml"],
     [*NAMES, "published", "As LaTeX and Markdown"]),
]


def page_faults(browser: Chromium, page: Path, width: int, texts: list[str]) -> list[str]:
    browser.load(page, width)
    faults: list[str] = browser.evaluate((HERE / "layout_faults.js").read_text())
    shown = browser.evaluate("document.body.innerText")
    faults += [f"'{text}' is not shown" for text in texts if text not in shown]
    for event in browser.events:
        if event["method"] in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"):
            faults.append(f"console: {event['params']}")
        if event["method"] == "Network.requestWillBeSent":
            url = event["params"]["request"]["url"]
            if url != page.as_uri() and not url.startswith("data:"):
                faults.append(f"request: {url}")
    return faults


def check_the_checks(browser: Chromium, folder: Path) -> None:
    page = folder / "broken.html"
    page.write_text('<img src="absent.png"><script>absent()</script><svg role="img" viewBox="0 0 99 99" '
                    'width="99"><text y="50">one</text><text x="-9" y="50">two</text></svg>')
    faults = " ".join(page_faults(browser, page, 375, ["three"]))
    for kind in ("request:", "console:", "clipped", "overlaps", "not shown"):
        assert kind in faults, f"a broken page does not give '{kind}'"


def write_report(program: str, arguments: list[str | Path], page: Path) -> None:
    page.parent.mkdir(parents=True, exist_ok=True)
    where = ["--out", page.parent] if arguments[0] == "run" else ["--report", page]
    subprocess.run([program, *arguments, *where], check=True, stdout=subprocess.DEVNULL)


def main() -> int:
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        print("Chromium is not installed")
        return SKIPPED
    status = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        kept = Path(sys.argv[2]).resolve() if len(sys.argv) > 2 else None
        browser = Chromium(chromium, Path(scratch) / "profile")
        try:
            check_the_checks(browser, Path(scratch))
            for name, arguments, texts in REPORTS:
                page = (kept or Path(scratch)) / name / "report.html"
                write_report(sys.argv[1], arguments, page)
                for width in (1200, 375):
                    for fault in page_faults(browser, page, width, texts):
                        print(f"{name} at {width} pixels: {fault}")
                        status = 1
                    if kept:
                        (kept / f"{name}_{width}.png").write_bytes(browser.screenshot())
        finally:
            browser.close()
    return status


if __name__ == "__main__":
    sys.exit(main())
