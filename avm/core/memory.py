"""Registers, cells and strings, in one flat buffer that Python and native code can both work on.

| heap header | registers | a kind and an int for each cell | a double or string for each cell | heap |
"""

from array import array
from collections.abc import Callable, Sequence
from itertools import groupby, zip_longest
from typing import Any, Literal, NamedTuple

from avm.core import heap
from avm.core.heap import CHARACTERS, END, FIRST_CELL, LAST_CELL, LENGTH_SHIFT, TOP, Heap
from avm.core.ops import CODE, DOUBLE, INT, STRING, UNSET
from avm.core.stops import HeapFull
from common.runs import runs_of

Cell = int | float | str

PAGE = 1 << 16

_KINDS = {int: INT, float: DOUBLE, str: STRING}
_EMPTY_PAGE = bytes(PAGE)
_LARGEST_BUFFER = (1 << 32) - (16 << 20)  # WebAssembly's addresses have 32 bits
_LEAST_FREE_BYTES = 4 << 20


class Array(NamedTuple):
    """A part of the buffer with an item for each cell. `step` is the bytes from one item to the next."""

    start: int
    step: int

    def at(self, address: int) -> int:
        return self.start + address * self.step


class Layout(NamedTuple):
    word_bytes: int
    cells: int
    registers: Array
    kinds: Array
    ints: Array
    doubles: Array  # a string's handle lies here too
    heap: int

    @classmethod
    def of(cls, word_bits: int, registers: int, cells: int, typed: bool) -> "Layout":
        def after(part: Array, count: int) -> int:
            # The odd gap keeps a cell's parts from competing for one set of the processor's cache.
            return _round_up(part.at(count), 64) + 1088

        size = word_bits // 8
        first = Array(heap.HEADER_BYTES, size)
        if typed and size == 4:  # an int and its kind share 8 bytes, so that one store writes both
            ints = Array(after(first, registers), 8)
            kinds = Array(ints.start + 4, 8)
        else:
            kinds = Array(after(first, registers), 1)
            ints = Array(after(kinds, cells), size)
        doubles = Array(after(ints, cells), 8 * typed)
        return cls(size, cells, first, kinds, ints, doubles, doubles.at(cells))


class Memory:
    def __init__(self, layout: Layout, registers: int, typed: bool, cells: Sequence[Cell]) -> None:
        self.layout = layout
        self.typed = typed
        self.marks_stores = typed  # whether storing an int sets the cell's kind
        self._enlarge: Callable[[int], memoryview] | None = None
        self._register_count = registers
        self.cells_used = len(cells)  # until native code runs, all later cells hold zeros
        self._view(_zeroed(_round_up(layout.heap + PAGE * typed, PAGE)))
        header = self.heap.header
        header[TOP], header[END], header[FIRST_CELL] = layout.heap, len(self.buffer), layout.cells
        self._fill(cells)

    def read(self, address: int) -> Cell | None:
        """None for a cell that is unset, or holds an instruction."""
        kind = self.kinds[address]
        if kind == CODE or (kind == UNSET and self.typed):
            return None
        if kind == STRING:
            return self.heap.text(self.strings[address])
        return self.doubles[address] if kind == DOUBLE else self.ints[address]

    def write(self, address: int, value: Cell) -> None:
        if not isinstance(value, str):
            self.store(address, value, DOUBLE if isinstance(value, float) else INT)
            return
        try:
            handle = self.heap.new(value)
        except HeapFull as full:
            self.collect(full.size)
            handle = self.heap.new(value)
        self.count_string(address, handle)
        self.store(address, handle, STRING)

    def store(self, address: int, value: Any, kind: int) -> None:
        """A string is given by its handle, and has been counted."""
        (self.ints if kind == INT else self.doubles if kind == DOUBLE else self.strings)[address] = value
        if address >= self.cells_used:
            self.cells_used = address + 1
        if self.marks_stores:
            self.kinds[address] = kind

    def count_string(self, address: int, handle: int) -> None:
        """Keep the heap's header true, just before a string is stored."""
        header = self.heap.header
        header[CHARACTERS] += (handle >> LENGTH_SHIFT) - self.length_at(address)
        if not header[FIRST_CELL] <= address <= header[LAST_CELL]:
            header[FIRST_CELL], header[LAST_CELL] = (
                min(header[FIRST_CELL], address),
                max(header[LAST_CELL], address),
            )

    def length_at(self, address: int) -> int:
        return self.strings[address] >> LENGTH_SHIFT if self.kinds[address] == STRING else 0

    def count_characters(self) -> int:
        """Exactly. The running count misses the strings that a number overwrites, which keeps that cheap."""
        count = sum(self.strings[address] >> LENGTH_SHIFT for address in self._string_cells())
        self.heap.header[CHARACTERS] = count
        return count

    def collect(self, needed: int) -> None:
        """Free the strings that no cell holds, and grow until `needed` bytes fit. Raises `MemoryError`."""
        cells, strings, header = self._string_cells(), self.strings, self.heap.header
        handles = [strings[address] for address in cells]
        moved = self.heap.compact(self.layout.heap, handles)
        for address, handle in zip(cells, handles, strict=True):
            strings[address] = moved[handle]
        # The more work this was, the more room it leaves, so that it takes a small share of any run.
        work = header[TOP] - self.layout.heap + 256 * len(cells) + 16 * len(self._string_span())
        least = header[TOP] + needed
        if least > _LARGEST_BUFFER:
            raise MemoryError
        end = min(_round_up(least + needed + work + _LEAST_FREE_BYTES, PAGE), _LARGEST_BUFFER)
        if end > len(self.buffer):
            self._grow(end)
        self.heap.header[END] = end

    def pages(self, earlier: Sequence[bytes] = ()) -> list[bytes]:
        """A copy of all that is in use. It shares the pages that are empty or the same as in `earlier`."""
        if self.heap.header[TOP] > self.layout.heap + PAGE:
            self.collect(0)
        starts = range(0, self.heap.header[TOP], PAGE)
        pages = []
        for start, known in zip_longest(starts, earlier[: len(starts)], fillvalue=_EMPTY_PAGE):
            page = self._page(start)
            pages.append(known if known.startswith(page) else page.tobytes())
        return pages

    def restore(self, pages: Sequence[bytes]) -> None:
        self.cells_used = self.layout.cells
        if len(pages) * PAGE > len(self.buffer):
            self._grow(len(pages) * PAGE)
        for index, page in enumerate(pages):
            # Writing an untouched page would make the system hand it out.
            if not page.startswith(self._page(index * PAGE)):
                self._page(index * PAGE)[:] = page
        self.heap.header[END] = min(self.heap.header[END], len(self.buffer))

    def move_to(self, enlarge: Callable[[int], memoryview]) -> None:
        """Live in the buffer that `enlarge(size)` gives. It starts as zeros, and keeps its bytes later."""
        self._view(self._copy_to(enlarge(len(self.buffer)), self.cells_used))
        self._enlarge = enlarge

    def _grow(self, size: int) -> None:
        self._view(self._enlarge(size) if self._enlarge else self._copy_to(_zeroed(size), self.layout.cells))

    def _copy_to(self, zeroed: memoryview, cells_used: int) -> memoryview:
        """Even looking at an untouched page takes time, so the cells that are not used are passed over."""
        ints, doubles = self.layout.ints, self.layout.doubles
        parts = (0, ints.at(cells_used)), (doubles.start, doubles.at(cells_used))
        for first, end in (*parts, (self.layout.heap, self.heap.header[TOP])):
            for start in range(first - first % PAGE, end, PAGE):
                if not _EMPTY_PAGE.startswith(page := self._page(start)):
                    zeroed[start : start + PAGE] = page
        return zeroed

    def _page(self, start: Any) -> memoryview:
        return self.buffer[start : start + PAGE]

    def _string_span(self) -> range:
        return range(self.heap.header[FIRST_CELL], self.heap.header[LAST_CELL] + 1)

    def _string_cells(self) -> list[int]:
        span = self._string_span()
        kinds, cells, index = self.kinds[span.start : span.stop].tobytes(), [], -1
        while (index := kinds.find(STRING, index + 1)) >= 0:
            cells.append(span.start + index)
        return cells

    def _view(self, buffer: memoryview) -> None:
        def items(part: Array, count: int, format: Any) -> Any:
            every = buffer[part.start : part.at(count)].cast(format)
            return every[:: max(1, part.step // every.itemsize)]

        layout = self.layout
        word: Literal["i", "q"] = "i" if layout.word_bytes == 4 else "q"
        self.buffer = buffer
        self.heap = Heap(buffer, buffer[: heap.HEADER_BYTES].cast("q"))
        self.registers: memoryview = items(layout.registers, self._register_count, word)
        self.kinds: memoryview = items(layout.kinds, layout.cells, "B")
        self.ints: memoryview = items(layout.ints, layout.cells, word)
        self.doubles: memoryview[float] = items(layout.doubles, layout.cells, "d")
        self.strings: memoryview = items(layout.doubles, layout.cells, "Q")

    def _fill(self, cells: Sequence[Cell]) -> None:
        end = 0
        for values, times in runs_of(cells):
            for type_, group in groupby(values, type):
                alike: list[Any] = list(group)
                start, end = end, end + len(alike) * times
                if self.typed:
                    self.kinds[start:end] = bytes([_KINDS[type_]]) * (end - start)
                if type_ is str:
                    for address, text in enumerate(alike * times if any(alike) else (), start):
                        self.write(address, text)
                    continue
                view: Any = self.ints if type_ is int else self.doubles
                if (items := array(view.format, alike)).tobytes().strip(b"\0"):  # memory starts as zeros
                    view[start:end] = items * times


def _round_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


def _zeroed(size: int) -> memoryview:
    """A mapping costs nothing until it is touched, and most programs touch little of their stack."""
    try:
        import mmap

        return memoryview(mmap.mmap(-1, size, access=mmap.ACCESS_COPY))
    except (ImportError, OSError):
        return memoryview(bytearray(size))
