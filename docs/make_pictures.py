"""Redraw the workbook's pictures in docs/images. It needs LibreOffice and poppler-utils.

Run it from the project's root: python -m docs.make_pictures
"""

import re
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from PIL import Image, ImageOps

from docs import follow_tutorial as tutorial
from fmr_xl.hosts.build import build_workbook
from fmr_xl.hosts.libreoffice.driver import Calc, private_calc
from fmr_xl.sheet.host import Host

# How much of each sheet's first page to keep.
SAMPLE = {"Calibrate": 0.56, "Price": 0.72, "Book": 1.0}
TUTORIAL = {"Calibrate": 0.56, "Price": 0.72, "Book": 1.0, "Risk": 1.0}


def main() -> None:
    with tempfile.TemporaryDirectory() as name, private_calc(folder := Path(name)) as calc:
        build_workbook(folder / "FMR.xlsm", Host.libreoffice, book_rows=10)
        calc.open(folder / "FMR.xlsm")
        draw(calc, folder, SAMPLE, "")
        tutorial.paste_and_calibrate(calc)
        tutorial.price(calc)
        tutorial.keep_a_book(calc)
        calc.set("Book_Ladder", "On")
        # Calc redraws its charts only when it is idle, or opens the file.
        calc.save(folder / "tutorial.xlsm")
        calc.open(folder / "tutorial.xlsm")
        draw(calc, folder, TUTORIAL, "tutorial-")


def draw(calc: Calc, folder: Path, shares: Mapping[str, float], prefix: str) -> None:
    calc.save(pdf := folder / "FMR.pdf")
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    # A sheet's title is its name, and comes first on its page but for a chart's labels.
    titles = [re.findall(r"[A-Z]\w+|$", page)[0] for page in text.split("\f")]
    for sheet, share in shares.items():
        page = titles.index(sheet) + 1
        options = f"-png -singlefile -r 140 -f {page} -l {page}".split()
        subprocess.run(["pdftoppm", *options, pdf, folder / sheet], check=True)
        picture = Image.open(folder / f"{sheet}.png")
        picture = picture.crop((0, 0, picture.width, round(share * picture.height)))
        picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), 20, "white")
        target = Path(__file__).parent / "images" / f"{prefix}{sheet.lower()}.png"
        few_colours = picture.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        few_colours.save(target, optimize=True)


if __name__ == "__main__":
    main()
