"""Registers and memory cells, with their names and values."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE
from avm.core.places import Place, cell_text, is_hidden, place_text, value_at, value_text
from avm.core.state import State
from avm.debugger.errors import DebugError
from avm.debugger.expressions import Expression
from avm.debugger.values import as_signed, word_size
from common.diagnostics import excerpt

Kind = Literal["int", "double", "string", "unset", "instruction"]

_LONGEST_STRING = 2000
_KINDS: dict[type, Kind] = {int: "int", float: "double", str: "string", type(None): "unset"}


class Slot(NamedTuple):
    """A register or a cell."""

    place: Place
    name: str  # `r1`, `total`, `table+2` or `[17]`
    kind: Kind
    value: Cell | None
    text: str  # the value for people: a string in quotes and cut short, an instruction disassembled


def slot(state: State, place: Place) -> Slot:
    machine, value = state.machine, value_at(state, place)
    name = place_text(machine, place)
    if place.space == "cell" and state.memory.kinds[place.number] == CODE:
        label = machine.code_labels.get(place.number, name)
        return Slot(place, label, "instruction", None, state.disassemble(place.number))
    return Slot(place, name, _KINDS[type(value)], value, value_text(state, place, value))


def registers(state: State) -> list[Slot]:
    places = [Place("register", number) for number in range(len(state.machine.registers))]
    return [slot(state, place) for place in places if not is_hidden(state.machine, place)]


def memory(state: State, start: int, count: int) -> list[Slot]:
    """The cells from `start` on, leaving out those that lie outside memory."""
    return _cells(state, range(max(0, start), min(start + count, state.machine.memory_size)))


def variables(state: State) -> list[Slot]:
    """The cells that have a label."""
    labelled = sorted(state.machine.data_labels)
    return _cells(state, (address for address in labelled if 0 <= address < state.machine.memory_size))


def stack(state: State, most: int) -> list[Slot]:
    """The top one first. `len(state.machine.stack(state))` counts them all."""
    return _cells(state, state.machine.stack(state)[::-1][:most])


def expression_text(state: State, expression: Expression, form: str = "") -> str:
    """Its value for people. `form` is empty, or a letter for `formatted`. Raises `DebugError`."""
    value = expression.value(state)
    if form and (form != "d" or isinstance(value, int)):
        return formatted(state.machine, expression.integer(state), form)
    if expression.place and not isinstance(value, str):
        return slot(state, expression.place(state)).text
    if expression.is_address and isinstance(value, int):
        return state.machine.isa.address_text(value)
    return "unset" if value is None else cell_text(value, _LONGEST_STRING)


def formatted(machine: Machine, value: int, form: str) -> str:
    """An int in hex (`x`), in binary (`t`), in decimal (`d`) or as a character (`c`)."""
    bits = value % word_size(machine) if value < 0 else value
    match form:
        case "x":
            return (
                machine.isa.value_text(bits) if machine.isa.shows_hex and bits in machine.ints else hex(bits)
            )
        case "t":
            return f"{bits:b}"
        case "d":
            return str(as_signed(machine, value))
        case "c":
            return f"{value} '{chr(value)}'" if 0 <= value <= 0x10FFFF else str(value)
    help = "/x is hex, /t binary, /d decimal and /c a character"
    raise DebugError(f"unknown format {excerpt('/' + form)}", help)


def _cells(state: State, addresses: Iterable[int]) -> list[Slot]:
    return [slot(state, Place("cell", address)) for address in addresses]
