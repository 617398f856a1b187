"""Makes docs/operator-page.png from the demo plant: the plant on a phone, a box on a desktop.

Run from the top of a checkout: python -m benchmarks.page_screenshot
"""

import tempfile
import threading
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import Page

from tests.support.browser import chromium
from twin.service.demo.farm import demo_plant
from twin.service.demo.show import open_demo
from twin.web.server import serve_page

TARGET = Path(__file__).parents[1] / "docs" / "operator-page.png"
NOW = datetime(2026, 5, 12, 7, 32, tzinfo=UTC).timestamp()
HEIGHT, GAP = 1062, 20
FRAME = "#7d8995"


def main() -> None:
    plant = demo_plant(timezone="Europe/Berlin", web={"port": 0})
    with (
        tempfile.TemporaryDirectory() as folder,
        open_demo(plant, Path(folder), NOW) as demo,
        serve_page(demo.service, simulated=True) as url,
        chromium() as browser,
    ):
        demo.fill_history(threading.Event(), lambda share: None)
        page = browser.new_page(viewport={"width": 390, "height": HEIGHT})
        page.goto(url)
        page.wait_for_selector(".card")
        phone = _picture(page)
        page.set_viewport_size({"width": 1100, "height": HEIGHT})
        page.get_by_role("link", name="box3").click()
        with page.expect_response("**/series?*since*"):
            page.get_by_role("button", name="Week").click()
        desktop = _picture(page)
    both = Image.new("RGB", (phone.width + GAP + desktop.width, phone.height), "white")
    both.paste(phone, (0, 0))
    both.paste(desktop, (phone.width + GAP, 0))
    both.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        TARGET, optimize=True
    )
    print(f"{TARGET}: {TARGET.stat().st_size / 1000:.0f} kB")


def _picture(page: Page) -> Image.Image:
    return ImageOps.expand(Image.open(BytesIO(page.screenshot())).convert("RGB"), 1, FRAME)


if __name__ == "__main__":
    main()
