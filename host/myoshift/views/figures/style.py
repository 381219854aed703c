"""The look that all figures share. Draw inside `styled`, on a figure from `new_figure`."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, BinaryIO

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myoshift.views.figures.wording import printable

# Okabe and Ito's colours, which stay apart in every common kind of colour blindness.
BLUE, VERMILION, GREEN = "#0072b2", "#d55e00", "#009e73"
ORANGE, PURPLE = "#e69f00", "#cc79a7"
INK, GREY, FAINT = "#1c2530", "#5c6773", "#e4e8ec"

FULL_WIDTH_IN = 8.4
HALF_WIDTH_IN = 4.1
DENSE = "_dense"
"""The label of an artist that a report embeds as pixels if it has many points."""

_SCREEN_DPI = 130
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Hiragino Sans", "Arial Unicode MS")
_STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "font.sans-serif": ["Helvetica Neue", "Arial", "DejaVu Sans"],
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 5,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",  # text stays text: smaller, editable, and in any script
    "svg.hashsalt": "myoshift",  # the same figure gives the same bytes
}


class NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        render(self, picture, "png", _SCREEN_DPI)
        return picture.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    """Our style in place of the user's, whose own returns afterwards. Also a decorator."""
    with matplotlib.style.context(["default", _STYLE, {"font.family": _font_families()}]):
        yield


def new_figure(height_in: float, width_in: float = FULL_WIDTH_IN) -> Figure:
    """An empty figure that lays itself out again at any width."""
    return NotebookFigure((width_in, height_in), layout="constrained")


def literal(text: str, longest: int = 40) -> str:
    """A user's text as matplotlib must be given it, so that it is never read as mathtext."""
    return printable(text, longest).replace("$", r"\$")


def say_empty(axes: Axes, words: str) -> None:
    """Put the reason where there is nothing to draw."""
    axes.set_yticks([])
    axes.text(0.5, 0.5, words, color=GREY, ha="center", va="center", transform=axes.transAxes)


def render(figure: Figure, target: BinaryIO, file_format: str, dpi: float) -> None:
    """Write a figure as "png" or "svg"."""
    metadata = {"Date": None, "Creator": None} if file_format == "svg" else {"Software": None}
    with styled(), warnings.catch_warnings():
        # A name in a script that no installed font has is drawn as boxes, which says it all.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(target, format=file_format, dpi=dpi, metadata=metadata)


@cache
def _font_families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
