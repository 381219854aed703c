"""Makes docs/images/live.png from the demo: python docs/pictures/live.py"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

PICTURE = Path(__file__).parents[1] / "images" / "live.png"
DEMO = (sys.executable, "-m", "myoshift", "demo", "--live")
KEYS_AT_S = {15: "n4 kg\n", 28: "4", 41: "7"}
PICTURE_AT_S = 44


def wait_until(page: Page, time_s: float) -> None:
    reached = f"clock => clock.dataset.windowS >= {time_s}"
    while not page.locator("#clock").evaluate(reached):
        page.wait_for_timeout(100)


def take_screenshot(folder: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        with subprocess.Popen(DEMO, cwd=folder, stderr=subprocess.PIPE, text=True) as demo:
            try:
                addresses = (re.search(r"http://\S+", line) for line in demo.stderr or ())
                page.goto(next(filter(None, addresses))[0])
                for time_s, keys in KEYS_AT_S.items():
                    wait_until(page, time_s)
                    page.keyboard.type(keys)
                wait_until(page, PICTURE_AT_S)
                return page.screenshot(animations="disabled")
            finally:
                demo.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        picture = Image.open(io.BytesIO(take_screenshot(scratch))).convert("RGB")
    PICTURE.parent.mkdir(exist_ok=True)
    picture.quantize(256).save(PICTURE, optimize=True)
