"""The frame of every report: templates, tables and embedded figures."""

import base64
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from myoshift.core.optional import require
from myoshift.views.figures import style, wording
from myoshift_shared import VERSION

_PHONE_WIDTH_IN = 4.0
_PIXELS_PER_INCH = 100
_DENSE_DPI = 200
_MOST_VECTOR_POINTS = 150
_COLOURS = 64
_FILTERS = (
    wording.number,
    wording.amount,
    wording.interval,
    wording.counted,
    wording.board_alerts,
    wording.sentence,
    wording.time_used,
)
_EMBEDDED_PNG = re.compile(rb'(?<=href="data:image/png;base64,)[^"]+')


@dataclass(frozen=True)
class Picture:
    """A figure as data URLs. A wide one is laid out a second time, for phones."""

    source: str
    phone_source: str | None
    width: int
    height: int


@dataclass(frozen=True)
class Table:
    """Cells of text.

    Attributes:
        words: The columns that hold words, from 0. The rest are set as numbers.
        note: What to say under the table, a paragraph to each line.
        tones: Each row's look (pass, fail or neutral), where rows are judged.
    """

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    note: str = ""
    tones: Sequence[str] = ()


def embed(figure: Figure) -> Picture:
    """Turn a figure into what the ``figure`` macro takes. The figure is used up."""
    for axes in figure.axes:
        for artist in axes.get_children():
            if artist.get_label() == style.DENSE and _points(artist) > _MOST_VECTOR_POINTS:
                artist.set_rasterized(True)
    width_in, height_in = figure.get_size_inches()
    source, phone_source = _data_url(figure), None
    if width_in > style.HALF_WIDTH_IN:
        figure.set_figwidth(_PHONE_WIDTH_IN)
        phone_source = _data_url(figure)
    return Picture(
        source, phone_source, *(round(side * _PIXELS_PER_INCH) for side in (width_in, height_in))
    )


def render_page(template: str, **context: Any) -> str:
    """Fill one of ``templates/``. Every value is escaped."""
    page = load_templates().get_template(template)
    return str(page.render(version=VERSION, today=date.today().isoformat(), **context))


@cache
def load_templates() -> Any:
    """The Jinja environment, or an error that names the extra which brings Jinja."""
    jinja2 = require("jinja2", extra="report", purpose="writing a report")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("myoshift.views.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for each in _FILTERS:
        environment.filters[each.__name__] = each
    return environment


def _points(artist: Artist) -> int:
    if isinstance(artist, Collection):
        return sum(len(path) for path in artist.get_paths())
    return len(artist.get_path()) if isinstance(artist, Line2D) else 0


def _data_url(figure: Figure) -> str:
    drawing = io.BytesIO()
    style.render(figure, drawing, "svg", _DENSE_DPI)
    svg = _EMBEDDED_PNG.sub(_with_palette, drawing.getvalue())
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _with_palette(encoded: re.Match[bytes]) -> bytes:
    """matplotlib embeds 32 bits a pixel, where a palette does at half the size."""
    smaller = io.BytesIO()
    with Image.open(io.BytesIO(base64.b64decode(encoded[0]))) as picture:
        # Without transparency Pillow has a finer method, which keeps a spectrogram's shades exact.
        is_opaque = picture.getchannel("A").getextrema()[0] == 255
        picture.convert("RGB" if is_opaque else "RGBA").quantize(_COLOURS).save(smaller, "png")
    return base64.b64encode(smaller.getvalue())
