"""Make the README's picture: `python -m docs.report_picture primaryschool.csv.gz`.

It needs chromium and chromedriver.
"""

import base64
import io
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from selenium import webdriver

import epifill

PICTURE = Path(__file__).parent / "figures" / "report.png"
_WIDTH, _SCALE, _COLOURS = 1000, 1.5, 128
_BOTTOM = "return document.querySelector('#filled').getBoundingClientRect().bottom"


def top_of(report: Path) -> Image.Image:
    """From the headline down to the first row of figures."""
    options = webdriver.ChromeOptions()
    for flag in ("--headless=new", "--hide-scrollbars", "--disable-lcd-text"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium will not start as root otherwise
        options.add_argument("--no-sandbox")
    options.add_argument(f"--window-size={_WIDTH},1400")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as page:
        page.get(report.as_uri())
        height = page.execute_script(_BOTTOM) + 12
        clip = {"x": 0, "y": 0, "width": _WIDTH, "height": height, "scale": _SCALE}
        shot = page.execute_cdp_cmd("Page.captureScreenshot", {"clip": clip})
    return Image.open(io.BytesIO(base64.b64decode(shot["data"])))


def main(contacts: str) -> None:
    epidemic = epifill.Epidemic(disease="covid", age="child", r0=1.5)
    result = epifill.estimate(epifill.read(contacts), population=300, epidemic=epidemic, seed=1)
    with tempfile.TemporaryDirectory() as folder:
        result.report(report := Path(folder) / "report.html")
        top_of(report).convert("RGB").quantize(_COLOURS).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main(sys.argv[1])
