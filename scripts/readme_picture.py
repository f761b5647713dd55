"""Make docs/report.png: the top of the example's report. It needs Chromium and the test extra."""

import sys
import tempfile
from pathlib import Path

import forebuy
from forebuy.store.examples import example_folder

ROOT = Path(__file__).resolve().parent.parent
PICTURE = ROOT / "docs" / "report.png"
WINDOW = {"width": 960, "height": 800}
LAST_CHART_SHOWN = 0


def screenshot(report: Path) -> bytes:
    """The page down to its first chart."""
    sys.path.insert(0, str(ROOT / "tests"))
    from browser import chromium, visit_report

    with chromium() as browser, visit_report(browser, report, WINDOW) as seen:
        box = seen.page.locator("figure").nth(LAST_CHART_SHOWN).bounding_box()
        clip = {"x": 0, "y": 0, "width": WINDOW["width"], "height": box["y"] + box["height"] + 12}
        return seen.page.screenshot(clip=clip, full_page=True)


def main() -> None:
    plan = forebuy.plan(forebuy.load_scenario(example_folder("oil") / "scenario.toml"))
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.html")
        forebuy.write_report(plan, report)
        PICTURE.write_bytes(screenshot(report))
    print(f"Wrote {PICTURE} ({PICTURE.stat().st_size // 1000} KB)")


if __name__ == "__main__":
    main()
