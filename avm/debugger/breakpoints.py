"""Where to stop: breakpoints at instructions, and watchpoints on registers and cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.places import NUMBER, Change, Place, labels_data, meaning, number_of
from avm.core.state import State
from avm.debugger.errors import DebugError, did_you_mean
from avm.debugger.expressions import Expression, parse
from common.diagnostics import excerpt

_LINE = re.compile(r"(?:.*:)?([0-9]{1,20})")
_ADDRESS = re.compile(f"@?({NUMBER})")
_LABEL = re.compile(r"(.+?)(?:\s*\+\s*([0-9]{1,20}))?")


class Breakpoint(NamedTuple):
    """It has an `address`, or as a watchpoint a `place`."""

    number: int
    address: int | None
    place: Place | None
    condition: Expression | None = None
    every_write: bool = False  # a watchpoint then stops at a write of the same value too
    enabled: bool = True
    temporary: bool = False  # it is deleted once it has stopped the program


class Breakpoints:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._points: dict[int, Breakpoint] = {}
        self._numbers_given = 0

    def __iter__(self) -> Iterator[Breakpoint]:
        return iter(list(self._points.values()))

    def __getitem__(self, number: int) -> Breakpoint:
        if number not in self._points:
            raise DebugError(f"there is no breakpoint or watchpoint {number}")
        return self._points[number]

    def add(self, address: int, condition: str | None = None, temporary: bool = False) -> Breakpoint:
        check_instruction(self._machine, address)
        return self._add(address, None, condition, temporary=temporary)

    def watch(self, place: Place, condition: str | None = None, every_write: bool = False) -> Breakpoint:
        if place.space == "pc":
            message = f"{self._machine.pc_name} is the program counter, which changes at every step"
            raise DebugError(message, "step follows it, and break @7 stops when it is 7")
        return self._add(None, place, condition, every_write=every_write)

    def set_lines(self, lines: Iterable[int]) -> dict[int, int]:
        """Break at these source lines only. Gives the line where each stops, if any."""
        for point in self:
            if point.address is not None:
                self.delete(point.number)
        stops = {}
        for line in lines:
            if (address := address_of_line(self._machine, line)) is not None:
                self.add(address)
                stops[line] = self._machine.program.line_at(address) or line
        return stops

    def delete(self, number: int) -> None:
        del self._points[self[number].number]

    def enable(self, number: int, enabled: bool = True) -> None:
        self._points[number] = self[number]._replace(enabled=enabled)

    def set_condition(self, number: int, condition: str | None) -> None:
        self._points[number] = self[number]._replace(condition=self._parsed(condition))

    @property
    def addresses(self) -> frozenset[int]:
        return frozenset(point.address for point in self if point.enabled and point.address is not None)

    @property
    def places(self) -> frozenset[Place]:
        return frozenset(point.place for point in self if point.enabled and point.place)

    @property
    def can_stop(self) -> bool:
        return any(point.enabled for point in self)

    def at(self, address: int) -> Sequence[Breakpoint]:
        return [point for point in self._points.values() if point.address == address and point.enabled]

    def watching(self, change: Change) -> Sequence[Breakpoint]:
        return [
            point
            for point in self._points.values()
            if point.place == change.place and point.enabled and (point.every_write or _differs(change))
        ]

    def _add(
        self, address: int | None, place: Place | None, condition: str | None, **kind: bool
    ) -> Breakpoint:
        point = Breakpoint(self._numbers_given + 1, address, place, self._parsed(condition), **kind)
        self._points[point.number] = point
        self._numbers_given += 1
        return point

    def _parsed(self, condition: str | None) -> Expression | None:
        return None if condition is None else parse(self._machine, condition)


def address_of_line(machine: Machine, line: int) -> int | None:
    """The first instruction on a source line, or else on the next line that has one."""
    source_map = machine.program.source_map
    lines = enumerate(source_map.code_lines if source_map else ())
    later = (
        (found, address) for address, found in lines if found >= line > 0 and machine.instruction_at(address)
    )
    return min(later, default=(0, None))[1]


def locate(state: State, text: str) -> int:
    """The instruction that `12`, `prog.asm:12`, `loop`, `loop+2`, `@7`, `0x7` or `*7` names.

    Without a map there are no lines, so `12` is an address too.
    """
    machine = state.machine
    if text.startswith("*"):
        return check_instruction(machine, parse(machine, text[1:], as_address=True).integer(state))
    has_map = machine.program.source_map is not None
    if (given := _ADDRESS.fullmatch(text)) and not (has_map and text.isdigit()):
        return check_instruction(machine, number_of(given[1]))
    if has_map and (line := _LINE.fullmatch(text)):
        address = address_of_line(machine, int(line[1]))
        if address is None:
            raise DebugError(f"there is no instruction on or after line {line[1]}")
        return address
    found = _LABEL.fullmatch(text)
    name, offset = (found[1], int(found[2] or 0)) if found else (text, 0)
    labels = {symbol.name: symbol.value for symbol in machine.symbols if symbol.kind == "code"}
    if name in labels:
        return check_instruction(machine, labels[name] + offset)
    meant = meaning(machine, name)
    if meant and not isinstance(meant, Place):
        if not labels_data(machine, meant):  # an invented label, or a constant
            return check_instruction(machine, meant.value + offset)
        raise DebugError(f"{excerpt(name)} names no instruction", f"to stop when it changes: watch {name}")
    if not has_map:
        help = "name an address, as in @12; or debug the source file, or assemble it with asm -g"
        raise DebugError("without a map there are no lines, and only the labels of disassembly", help)
    help = did_you_mean(name, labels) or "name a line, a label, or an address as in @12"
    raise DebugError(f"there is no label {excerpt(name)}", help)


def check_instruction(machine: Machine, address: int) -> int:
    if machine.instruction_at(address) is None:
        raise DebugError(f"there is no instruction at address {address}")
    return address


def _differs(change: Change) -> bool:
    """Unlike `!=`, this tells 1 from 1.0, and finds a NaN the same as itself."""
    old, new = change.old, change.new
    return repr(old) != repr(new) if isinstance(old, float) or isinstance(new, float) else old != new
