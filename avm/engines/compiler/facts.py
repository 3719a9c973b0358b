"""What is known at one point of a block, so that no value is loaded or checked twice."""

from collections.abc import Mapping
from typing import NamedTuple

from avm.core.ops import Value
from avm.engines.compiler.ir import Node
from avm.engines.compiler.outcomes import as_bound

_MOST_CELLS = 48


class Extent(NamedTuple):
    """Where an address may lie: in all of memory, and as an offset from `origin`, such as a frame pointer."""

    base: Node | None
    low: int
    high: int
    origin: Node | None
    first: int
    last: int


class Cell(NamedTuple):
    extent: Extent
    kind: Value  # a constant, the node that has read it, or None
    value: Value  # or None
    value_kind: int


class Facts:
    def __init__(self, half: int) -> None:
        self.half = half
        self.registers: dict[Value, Value] = {}
        self.truths: dict[Node, bool] = {}
        self.ranges: dict[Node, tuple[int, int]] = {}  # that guards have shown
        self.cells: dict[Value, Cell] = {}  # by address
        self.read: set[Value] = set()  # the addresses that have been read from memory

    def copy(self) -> "Facts":
        other = Facts(self.half)
        other.registers, other.truths, other.ranges = (
            self.registers.copy(),
            self.truths.copy(),
            self.ranges.copy(),
        )
        other.cells, other.read = self.cells.copy(), self.read.copy()
        return other

    def keep_common(self, other: "Facts", stored: Mapping[Value, Value]) -> None:
        """Forget what does not hold on another path too. `stored` has the cells' new values."""
        self.truths = dict(self.truths.items() & other.truths.items())
        self.registers = {
            at: value for at, value in self.registers.items() if other.registers.get(at) is value
        }
        self.cells = {
            at: cell._replace(value=stored[at]) if at in stored else cell
            for at, cell in self.cells.items()
            if at in stored or other.cells.get(at) is cell
        }

    def range_of(self, base: Node) -> tuple[int, int]:
        low, high = self.ranges.get(base) or (base.low, base.high)
        if base.op == "add":
            first, second = (self.ranges.get(each) or (each.low, each.high) for each in base.arguments)
            least, beyond = first[0] + second[0], first[1] + second[1] - 1
            if -self.half <= least and beyond <= self.half:
                return max(low, least), min(high, beyond)
        return low, high

    def span(self, value: Value) -> tuple[int, int]:
        """The range of any int."""
        if type(value) is not Node:
            return value, value + 1
        low, high = self.range_of(value.base)
        low, high = low + value.offset, high + value.offset
        return (low, high) if -self.half <= low and high <= self.half else (-self.half, self.half)

    def truth(self, condition: Value) -> Value:
        """True or False if earlier guards and branches tell, and otherwise the condition itself."""
        if type(condition) is not Node:
            return condition
        if bound := as_bound(condition, self.half):
            value, least, beyond = bound
            low, high = self.span(value)
            if least <= low and high <= beyond:
                return True
            if high <= least or beyond <= low:
                return False
        return self.truths.get(condition, condition)

    def note(self, condition: Node, negation: Node) -> None:
        self.truths[condition], self.truths[negation] = True, False
        if condition.op == "eq" and type(found := condition.arguments[0]) is Node and found.op == "kind_at":
            address, kind = found.arguments[0], condition.arguments[1]
            if (cell := self.cells.get(address)) and cell.kind is found and type(kind) is int:
                self.cells[address] = Cell(cell.extent, kind, cell.value, cell.value_kind)

    def cell(self, address: Value) -> Cell:
        """The address must have been checked."""
        if cell := self.cells.get(address):
            return cell
        if len(self.cells) >= _MOST_CELLS:
            del self.cells[next(iter(self.cells))]
        return Cell(self.extent(address), None, None, 0)

    def extent(self, address: Value) -> Extent:
        if type(address) is not Node:
            return Extent(None, address, address + 1, None, address, address + 1)
        base, offset = address.base, address.offset
        index = self.ranges.get(base.arguments[1]) if base.op == "add" else None
        if index and max(-index[0], index[1]) + abs(offset) < self.half:  # or it might wrap around
            return Extent(base, *self.span(address), base.arguments[0], index[0] + offset, index[1] + offset)
        return Extent(base, *self.span(address), base, offset, offset + 1)

    def note_store(self, address: Value, cell: Cell, value: Value, kind: int, marks_kind: bool) -> None:
        """Any cell that the store may reach loses its value, and its kind unless that is the same."""
        cells, extent = self.cells, cell.extent
        for other in [
            at
            for at, each in cells.items()
            if each.extent.base is not extent.base and overlap(each.extent, extent)
        ]:
            if cells[other].kind == kind or not marks_kind:
                cells[other] = Cell(cells[other].extent, cells[other].kind, None, 0)
            else:
                del cells[other]
        cells[address] = Cell(extent, kind if marks_kind else cell.kind, value, kind)


def overlap(one: Extent, other: Extent) -> bool:
    """Whether two different addresses may be the same cell."""
    if one.base is other.base or one.high <= other.low or other.high <= one.low:
        return False
    return one.origin is not other.origin or (one.first < other.last and other.first < one.last)
