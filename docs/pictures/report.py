"""Makes docs/images/report.png: the top of the report on the demo's synthetic session."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parents[1] / "images" / "report.png"
WIDTH = 920


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        for words in ("demo --speed max -o demo.myo", "analyze demo.myo --report report.html"):
            command = [sys.executable, "-m", "myoshift", *words.split()]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400})
        page.goto(Path(folder, "report.html").as_uri())
        height = page.locator("figure").nth(1).evaluate("it => it.getBoundingClientRect().bottom")
        shot = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": height + 16})
    PICTURE.parent.mkdir(exist_ok=True)
    with Image.open(io.BytesIO(shot)) as picture:
        picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
