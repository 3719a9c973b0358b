"""The plotter behind the cell PLOTTER.

It is a value that each instruction replaces, so going back in the debugger takes strokes back too.
"""

from typing import Any, NamedTuple, Protocol

from common.machines.three_address import svg

# fmt: off
COLOURS = {  # the original names Java's colours, so these are Java's shades
    101: "#000000",  # black
    102: "#0000ff",  # blue
    103: "#00ffff",  # cyan
    104: "#404040",  # dark gray
    105: "#808080",  # gray
    106: "#00ff00",  # green
    107: "#c0c0c0",  # light gray
    108: "#ff00ff",  # magenta
    109: "#ffc800",  # orange
    110: "#ffafaf",  # pink
    111: "#ff0000",  # red
    112: "#ffff00",  # yellow
    113: "#ffffff",  # white
}
# fmt: on
BLACK = COLOURS[101]
LARGEST_SIZE = 100
SMALLEST_TEXT = 8

_PIECE = 1 << 14


class State(Protocol):
    """What the plotter needs of a run."""

    device: Any
    device_bytes: int

    def make_room(self, size: int, /) -> object: ...


class Rope(NamedTuple):
    """A text that grows without being copied whole: old and new share all but the last piece."""

    pieces: tuple[str, ...] = ()
    tail: str = ""
    size: int = 0

    def plus(self, text: str) -> "Rope":
        if len(self.tail) < _PIECE:
            return Rope(self.pieces, self.tail + text, self.size + len(text))
        return Rope((*self.pieces, self.tail), text, self.size + len(text))

    def parts(self) -> tuple[str, ...]:
        return (*self.pieces, self.tail)


class Plotter(NamedTuple):
    has_drawn: bool = False  # on this sheet or an earlier one
    sheet: Rope = Rope()  # as SVG elements, so that showing it again and again costs little
    corner: svg.Point = (400, 300)
    pen: svg.Point | None = None  # None while it is lifted
    size: int = 10
    colour: str = BLACK
    letters: Rope = Rope()  # collected, and not yet plotted


def command(state: State, value: int) -> None:
    """`adr PLOTTER := value`"""
    plotter: Plotter = state.device
    if value < 0:
        _become(state, Plotter(plotter.has_drawn))
    elif value == 0:
        _become(state, plotter._replace(pen=None))
    elif value <= LARGEST_SIZE:
        _become(state, plotter._replace(size=value))
    else:
        _become(state, plotter._replace(colour=COLOURS.get(value, BLACK)))


def move(state: State, x: int, y: int) -> None:
    """`adr PLOTTER := x , y`"""
    plotter: Plotter = state.device
    if plotter.pen is not None:
        plotter = _with(plotter, svg.line(plotter.pen, (x, y), plotter.size / 10, plotter.colour))
    _become(state, plotter._replace(pen=(x, y)))


def letter(state: State, x: int, y: int) -> None:
    """`adr PLOTTER := x $ y`"""
    plotter: Plotter = state.device
    if x < 0:
        _become(state, plotter._replace(letters=plotter.letters.plus(svg.glyph(y))))
    elif plotter.letters.size:
        letters, height = "".join(plotter.letters.parts()), max(plotter.size, SMALLEST_TEXT)
        plotter = _with(plotter, svg.text((x, y), letters, height, plotter.colour))
        _become(state, plotter._replace(letters=Rope()))


def drawing(plotter: Plotter) -> str | None:
    return svg.document(plotter.corner, plotter.sheet.parts()) if plotter.has_drawn else None


def _with(plotter: Plotter, mark: svg.Mark) -> Plotter:
    corner = (max(plotter.corner[0], mark.right), max(plotter.corner[1], mark.bottom))
    return plotter._replace(has_drawn=True, sheet=plotter.sheet.plus(mark.element), corner=corner)


def _become(state: State, plotter: Plotter) -> None:
    size = plotter.sheet.size + plotter.letters.size
    if size > state.device_bytes:
        state.make_room(size - state.device_bytes)
    state.device, state.device_bytes = plotter, size
