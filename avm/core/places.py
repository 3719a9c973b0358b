"""Registers and cells as users name and see them."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import Literal, NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE
from avm.core.state import State

_LONGEST_SHOWN = 60
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\"})


class Place(NamedTuple):
    space: Literal["register", "cell"]
    number: int


class Change(NamedTuple):
    """One write, perhaps of the same value. `old` is None for a cell that was unset."""

    place: Place
    old: Cell | None
    new: Cell


def place_named(machine: Machine, name: str) -> Place | None:
    """The cell of a data label, or else a register."""
    for symbol in machine.symbols:
        if symbol.kind == "data" and symbol.name == name and 0 <= symbol.value < machine.memory_size:
            return Place("cell", symbol.value)
    register = machine.register_named(name)
    return None if register is None else Place("register", register)


def is_hidden(machine: Machine, place: Place) -> bool:
    return place.space == "register" and machine.registers[place.number].startswith("_")


def value_at(state: State, place: Place) -> Cell | None:
    memory = state.memory
    return memory.registers[place.number] if place.space == "register" else memory.read(place.number)


def place_text(machine: Machine, place: Place) -> str:
    """`r1`, `total`, `table+2` or `[17]`."""
    if place.space == "register":
        return machine.registers[place.number]
    if place.number in machine.data_labels:
        return machine.data_labels[place.number]
    if after := bisect_left(machine.arrays, place.number, key=lambda array: array.value):
        array = machine.arrays[after - 1]
        if place.number - array.value < array.size:
            return f"{array.name}+{place.number - array.value}"
    return f"[{place.number}]"


def value_text(state: State, place: Place, value: Cell | None) -> str:
    if place.space == "register" and isinstance(value, int):
        return state.machine.register_text(place.number, value)
    if value is None:
        return "an instruction" if state.memory.kinds[place.number] == CODE else "unset"
    return cell_text(value)


def cell_text(value: Cell, longest: int = _LONGEST_SHOWN) -> str:
    if not isinstance(value, str):
        return repr(value)
    from common.rendering import printable

    shown = f'"{printable(value[:longest].translate(_ESCAPES))}"'
    return shown if len(value) <= longest else f"{shown}... ({len(value):,} characters)"


def label_before(labels: Mapping[int, str], address: int) -> str | None:
    """`loop` or `loop+2`: the nearest label at or before an address."""
    start = max((labelled for labelled in labels if labelled <= address), default=None)
    if start is None:
        return None
    return labels[start] if start == address else f"{labels[start]}+{address - start}"
