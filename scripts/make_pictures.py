"""Make the docs' pictures of the report and the app. It needs Chromium and the test extra."""

import sys
import tempfile
from pathlib import Path

import forebuy
from forebuy.store.examples import example_folder

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from browser import chromium, visit_report  # noqa: E402
from running_app import app_server, using  # noqa: E402


def report_picture(browser, folder: Path) -> bytes:
    """The oil example's report, down to its first chart."""
    plan = forebuy.plan(forebuy.load_scenario(example_folder("oil") / "scenario.toml"))
    forebuy.write_report(plan, report := folder / "report.html")
    with visit_report(browser, report, {"width": 960, "height": 800}) as seen:
        box = seen.page.locator("figure").first.bounding_box()
        clip = {"x": 0, "y": 0, "width": 960, "height": box["y"] + box["height"] + 12}
        return seen.page.screenshot(clip=clip, full_page=True)


def app_picture(browser, folder: Path) -> bytes:
    """The example's order list."""
    with app_server(folder) as app, using(browser, app.url, {"width": 1280, "height": 640}) as user:
        user.press("Try an example")
        assert user.lines
        heading = user.page.get_by_role("heading", name="The lines")
        heading.evaluate("each => { each.style.scrollMargin = '16px'; each.scrollIntoView() }")
        return user.page.screenshot()


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for name, picture in {"report.png": report_picture, "app.png": app_picture}.items():
            (ROOT / "docs" / name).write_bytes(picture(browser, Path(folder)))
            print(f"Wrote docs/{name}")


if __name__ == "__main__":
    main()
