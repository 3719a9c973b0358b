"""Lines and text as SVG. One unit is one of the plotter's points."""

from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

Point = tuple[int, int]

_MARGIN = 10
_LETTER_WIDTH, _DESCENT = 0.62, 0.3  # of a monospaced font's height, with a little to spare
_FIRST_WIDE = "\u1100"  # from here on, a character may take the room of two
_CONTROL_PICTURES, _DELETE_PICTURE, _REPLACEMENT = 0x2400, "\u2421", "\ufffd"
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


class Mark(NamedTuple):
    """An element, and the size of the sheet that it needs."""

    element: str
    right: int
    bottom: int


def line(start: Point, end: Point, width: float, colour: str) -> Mark:
    (x1, y1), (x2, y2) = start, end
    element = f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" stroke="{colour}" stroke-width="{width:g}"/>\n'
    reach = ceil(width / 2) + _MARGIN
    return Mark(element, max(x1, x2) + reach, max(y1, y2) + reach)


def text(start: Point, glyphs: str, height: int, colour: str) -> Mark:
    x, y = start
    style = f'fill="{colour}" font-family="monospace" font-size="{height}" xml:space="preserve"'
    element = f'<text x="{x}" y="{y}" {style}>{glyphs.translate(_ENTITIES)}</text>\n'
    columns = len(glyphs) + sum(glyph >= _FIRST_WIDE for glyph in glyphs)
    width, depth = ceil(columns * height * _LETTER_WIDTH), ceil(height * _DESCENT)
    return Mark(element, x + width + _MARGIN, y + depth + _MARGIN)


def glyph(code: int) -> str:
    """The character with this code, or a visible stand-in where XML cannot hold or show it."""
    if 0 <= code < 0x20:
        return chr(_CONTROL_PICTURES + code)
    if code == 0x7F:
        return _DELETE_PICTURE
    is_shown = 0x20 <= code < 0x7F or 0xA0 <= code < 0xD800 or 0xE000 <= code < 0xFFFE
    return chr(code) if is_shown or 0x10000 <= code <= 0x10FFFF else _REPLACEMENT


def document(corner: Point, elements: Iterable[str]) -> str:
    width, height = corner
    size = f'width="{width}" height="{height}"'
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}"'
        f' stroke-linecap="round">\n<rect {size} fill="#ffffff"/>\n'
    )
    return "".join([head, *elements, "</svg>\n"])
