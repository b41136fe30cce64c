"""Chooses a figure's fonts. DejaVu Sans comes with Matplotlib, and covers Persian."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset
from matplotlib import get_data_path
from matplotlib.font_manager import FontEntry, fontManager

LEAN = "DejaVu Sans Latin"
_LEAN_LETTERS = frozenset([*map(chr, range(32, 256)), *"−–—…’αβλσ→≤≥"])
_OTHER_SCRIPTS = ("Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS", "Nirmala UI")


def font_settings(text: str) -> dict[str, list[str]]:
    """Matplotlib's settings for a figure that holds this text. An SVG file names all of the fonts."""
    usual = ["DejaVu Sans", "Verdana"]
    if _LEAN_LETTERS.issuperset(text):
        return {"font.family": ["sans-serif"], "font.sans-serif": [_lean_font(), *usual]}
    installed = {font.name for font in fontManager.ttflist}
    others = [name for name in _OTHER_SCRIPTS if name in installed]
    return {"font.family": ["sans-serif", *others], "font.sans-serif": usual}


@cache
def _lean_font() -> str:
    """Each PDF embeds a part of its font, and cutting that from the whole costs as much as the drawing."""
    options = subset.Options(hinting=False, legacy_kern=True, name_IDs=["*"])
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]
    folder = Path(tempfile.mkdtemp(prefix="alb-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with subset.load_font(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(text="".join(_LEAN_LETTERS))
        cutter.subset(font)
        font.save(folder / "latin.ttf")
    fontManager.ttflist.append(FontEntry(str(folder / "latin.ttf"), name=LEAN, weight=400, size="scalable"))
    return LEAN
