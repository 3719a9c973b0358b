"""Registers, memory, the stack and the code, as data for a front end to show."""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE
from avm.core.places import Place, is_hidden, label_before, place_text, value_at, value_text
from avm.core.state import State

Kind = Literal["int", "double", "string", "unset", "instruction"]

_KINDS: dict[type, Kind] = {int: "int", float: "double", str: "string", type(None): "unset"}


class Slot(NamedTuple):
    """A register or a cell."""

    place: Place
    name: str  # `r1`, `total`, `table+2` or `[17]`
    kind: Kind
    value: Cell | None
    text: str  # the value for people: a string in quotes and cut short, an instruction disassembled


class Position(NamedTuple):
    """An address in the code."""

    address: int
    line: int | None  # None without a map, and off the code
    label: str | None  # `loop` or `loop+2`
    source: str | None
    instruction: str  # disassembled; empty off the code


class Call(NamedTuple):
    site: Position
    times: int  # more than 1 for direct recursion


def slot(state: State, place: Place) -> Slot:
    machine, value = state.machine, value_at(state, place)
    name = place_text(machine, place)
    if place.space == "cell" and state.memory.kinds[place.number] == CODE:
        label = machine.code_labels.get(place.number, name)
        return Slot(place, label, "instruction", None, machine.disassemble(place.number))
    return Slot(place, name, _KINDS[type(value)], value, value_text(state, place, value))


def registers(state: State) -> list[Slot]:
    places = [Place("register", number) for number in range(len(state.machine.registers))]
    return [slot(state, place) for place in places if not is_hidden(state.machine, place)]


def memory(state: State, start: int, count: int) -> list[Slot]:
    """Those of the cells that exist."""
    return _cells(state, range(max(0, start), min(start + count, state.machine.memory_size)))


def variables(state: State) -> list[Slot]:
    """The cells that have a label."""
    labelled = sorted(state.machine.data_labels)
    return _cells(state, (address for address in labelled if 0 <= address < state.machine.memory_size))


def stack(state: State, most: int) -> list[Slot]:
    """The top one first. `len(state.machine.stack(state))` counts them all."""
    return _cells(state, state.machine.stack(state)[::-1][:most])


def position(machine: Machine, address: int) -> Position:
    source_map, line = machine.program.source_map, machine.program.line_at(address)
    source = source_map.source[line - 1] if source_map and line else None
    label = label_before(machine.code_labels, address)
    return Position(address, line, label, source, machine.disassemble(address))


def calls(state: State, most: int) -> list[Call]:
    """The calls that have not returned, the latest first."""
    runs = zip(range(most), groupby(state.machine.call_chain(state)), strict=False)
    return [Call(position(state.machine, site), sum(1 for _ in repeats)) for _, (site, repeats) in runs]


def _cells(state: State, addresses: Iterable[int]) -> list[Slot]:
    return [slot(state, Place("cell", address)) for address in addresses]
