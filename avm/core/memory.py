"""Registers and memory cells, in one flat buffer that Python and native code can both work on.

    | registers | a kind byte for each cell | an int for each cell | a double for each cell |

Strings stay in a dict, and the cell's int is the length. Overwriting a string with a number changes
only the kind byte, which keeps stores cheap; `sweep` drops such strings when room is short.
"""

from array import array
from collections.abc import Sequence
from itertools import groupby
from typing import Any, Literal, NamedTuple

from avm.core.ops import CODE, DOUBLE, INT, STRING, UNSET

Cell = int | float | str

KIND_OF = {int: INT, float: DOUBLE, str: STRING}

_PAGE = 1 << 16
_EMPTY_PAGE = bytes(_PAGE)


class Layout(NamedTuple):
    """Where each part starts in the buffer. The registers start at 0."""

    word_bytes: int
    cells: int
    kinds: int
    ints: int
    doubles: int
    size: int

    @classmethod
    def of(cls, word_bits: int, registers: int, cells: int, typed: bool) -> "Layout":
        # The odd gaps keep a cell's three parts from competing for one set of the processor's cache.
        kinds = 8 * registers
        ints = _round_up(kinds + cells, 64) + 1088
        doubles = _round_up(ints + cells * word_bits // 8, 64) + 1088
        return cls(word_bits // 8, cells, kinds, ints, doubles, _round_up(doubles + cells * 8 * typed, _PAGE))


class Memory:
    def __init__(self, layout: Layout, typed: bool, cells: Sequence[Cell]) -> None:
        self.layout = layout
        self.typed = typed
        self.strings: dict[int, str] = {}
        self.characters = 0  # in `strings`, the overwritten ones too
        self._word: Literal["i", "q"] = "i" if layout.word_bytes == 4 else "q"
        self._view(_zeroed(layout.size))
        self._fill(cells)

    def read(self, address: int) -> Cell | None:
        """None for a cell that is unset, or holds an instruction."""
        kind = self.kinds[address]
        if kind == CODE or (kind == UNSET and self.typed):
            return None
        if kind == STRING:
            return self.strings[address]
        return self.doubles[address] if kind == DOUBLE else self.ints[address]

    def write(self, address: int, value: Cell) -> None:
        if isinstance(value, str):
            self.write_string(address, value)
        elif isinstance(value, float):
            self.kinds[address], self.doubles[address] = DOUBLE, value
        else:
            self.ints[address] = value
            if self.typed:
                self.kinds[address] = INT

    def write_string(self, address: int, text: str) -> None:
        self.ints[address] = length = len(text)
        self.characters += length - len(self.strings.get(address, ""))
        self.strings[address] = text
        self.kinds[address] = STRING

    def sweep(self) -> None:
        for address in [address for address in self.strings if self.kinds[address] != STRING]:
            self.characters -= len(self.strings.pop(address))

    def pages(self, earlier: Sequence[bytes] = ()) -> list[bytes]:
        """A copy of the buffer, which shares the pages that are empty or the same as in `earlier`."""
        pages = []
        for index, start in enumerate(range(0, self.layout.size, _PAGE)):
            page = self.buffer[start : start + _PAGE].tobytes()
            known = earlier[index] if earlier else _EMPTY_PAGE
            pages.append(known if page == known else page)
        return pages

    def restore(self, pages: Sequence[bytes]) -> None:
        for start, page in zip(range(0, self.layout.size, _PAGE), pages, strict=True):
            # Writing an untouched page would make the system hand it out.
            if page is not _EMPTY_PAGE or self.buffer[start : start + _PAGE].tobytes() != page:
                self.buffer[start : start + _PAGE] = page

    def move_to(self, zeroed: memoryview) -> None:
        """Live in another buffer from now on."""
        for start in range(0, self.layout.size, _PAGE):
            page = self.buffer[start : start + _PAGE].tobytes()
            if page != _EMPTY_PAGE:
                zeroed[start : start + _PAGE] = page
        self._view(zeroed)

    def _view(self, buffer: memoryview) -> None:
        word_bytes, cells, kinds, ints, doubles, _ = self.layout
        self.buffer = buffer
        self.registers = buffer[: kinds // 8 * word_bytes].cast(self._word)
        self.kinds = buffer[kinds : kinds + cells]
        self.ints = buffer[ints : ints + cells * word_bytes].cast(self._word)
        self.doubles = buffer[doubles : doubles + cells * 8 * self.typed].cast("d")

    def _fill(self, cells: Sequence[Cell]) -> None:
        end = 0
        for type_, group in groupby(cells, type):
            values: list[Any] = list(group)
            start, end = end, end + len(values)
            if type_ is str:
                for address, value in enumerate(values, start):
                    self.write(address, value)
                continue
            view = self.ints if type_ is int else self.doubles
            view[start:end] = array(view.format, values)
            if self.typed:
                self.kinds[start:end] = bytes([KIND_OF[type_]]) * len(values)


def _round_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


def _zeroed(size: int) -> memoryview:
    """A mapping costs nothing until it is touched, and most programs touch little of their stack."""
    try:
        import mmap

        return memoryview(mmap.mmap(-1, size, access=mmap.ACCESS_COPY))
    except (ImportError, OSError):
        return memoryview(bytearray(size))
