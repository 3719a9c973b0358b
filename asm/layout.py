"""The layout: an address for each statement, a value for each label, and then each statement's cells.

An instruction's size may depend on a label, whose address depends on the sizes before it. So a pass
takes a label further on to be where the pass before left it, and passes repeat until nothing moves.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from asm.language import Language, Statement
from asm.mistakes import Mistake
from asm.operands import Expression
from asm.symbols import Symbol

_MOST_PASSES = 30


class Layout:
    def __init__(self, language: Language) -> None:
        self.language, self.source, self.symbols = language, language.source, language.symbols
        self.placed: list[Statement] = []  # the code and the data
        self._next: dict[str, int] = {}  # the location counter of each section
        self._origin: int | None = None  # it applies to the section of whatever comes next
        self._waiting: list[Symbol] = []  # labels, which likewise belong to whatever comes next

    def settle(self) -> None:
        findings, failed = len(self.source.findings), self.source.failed
        for _ in range(_MOST_PASSES):
            self.source.rewind(findings, failed)
            self.symbols.assumed.clear()
            self._place_all()
            self.language.operands.update_constants()
            moved = [symbol for symbol, value in self.symbols.assumed if symbol.value != value]
            if not moved:
                break
            self.language.anticipate()
        else:
            self._report_unsettled(moved[0])
        for statement in self.placed:
            if statement.cells is None:
                self._encode(statement)
        self._measure_labels()

    def of_kind(self, kind: str) -> list[Statement]:
        return [statement for statement in self.placed if statement.kind == kind]

    def cells(self, kind: str) -> list[Any]:
        return [cell for statement in self.placed if statement.kind == kind for cell in statement.cells or ()]

    def _place_all(self) -> None:
        data_section = "code" if self.language.has_one_memory else "data"
        counters = self._next = {"code": self.language.first_address, "data": 0}
        placed = self.placed = []
        self._origin = None
        for statement in self.language.statements:
            kind = statement.kind
            if kind != "code" and kind != "data":
                self._follow_directive(statement)
                continue
            section = "code" if kind == "code" else data_section
            if self._waiting or self._origin is not None:
                self._place_labels(statement)
            statement.address = address = counters[section]
            for symbol in statement.symbols:
                symbol.kind, symbol.value = kind, address
            if statement.size_varies:
                self._encode(statement)
                counters[section] = address + size_of(statement)
            else:
                counters[section] = address + statement.size
            placed.append(statement)
        self._place_labels(placed[-1] if placed else None)

    def _follow_directive(self, statement: Statement) -> None:
        if statement.kind == "origin":
            self._place_labels(self.placed[-1] if self.placed else None)
        self._waiting += [symbol for symbol in statement.symbols if symbol.kind != "constant"]
        if statement.kind == "empty":
            return
        try:
            (value,) = self.language.encode(statement)
        except Mistake as mistake:
            self.source.report(mistake)
            return
        if statement.kind == "origin":
            self._origin = statement.address = value
        for symbol in statement.symbols:
            if symbol.kind == "constant":
                symbol.value = value

    def _place_labels(self, beside: Statement | None) -> None:
        is_code = beside is None or beside.kind == "code"
        section = "code" if is_code or self.language.has_one_memory else "data"
        if self._origin is not None:
            self._next[section], self._origin = self._origin, None
        for symbol in self._waiting:
            symbol.kind, symbol.value = "code" if is_code else "data", self._next[section]
        self._waiting.clear()

    def _encode(self, statement: Statement) -> None:
        try:
            statement.cells = self.language.encode(statement)
        except Mistake as mistake:
            self.source.report(mistake)
            statement.cells = [0] * statement.size if statement.size_varies else ()

    def _report_unsettled(self, moving: Symbol) -> None:
        if self.source.failed:
            return
        operands = (word for each in self.placed if each.size_varies for word in each.operands)
        if expression := next((word for word in operands if isinstance(word, Expression)), None):
            message = "the labels' addresses never settle: an expression changes the length of the code"
            help = "the length of an instruction depends on its value, so work this value out in a register"
            self.source.report(Mistake(expression, "circular-definition", message, help))
        else:
            message = f"the address of {moving.name.quoted} never settles"
            help = "the size of something before it depends on a later label"
            self.source.report(Mistake(moving.name, "circular-definition", message, help))

    def _measure_labels(self) -> None:
        """A data label covers the cells up to the next label, instruction or edge of a block."""
        data = self.of_kind("data")
        spaces = self.symbols.spaces.values()
        labels = [symbol for space in spaces for symbol in space.values() if symbol.kind == "data"]
        starts, ends, edges = set[int](), set[int](), {symbol.value or 0 for symbol in labels}
        for statement in data:
            start, end = statement.address, statement.address + size_of(statement)
            edges.update((start, end) if statement.is_block else ())
            if end > start:
                starts.add(start)
                ends.add(end)
        ordered: Sequence[int] = sorted(edges | ends - starts)
        for symbol in labels:
            if symbol.value in starts:
                symbol.size = ordered[bisect_right(ordered, symbol.value)] - symbol.value


def size_of(statement: Statement) -> int:
    """The addresses that a statement takes, once the layout has settled."""
    return len(statement.cells or ()) if statement.size_varies else statement.size
