"""Registers and cells as users name and see them. Every tool finds its names here."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE
from avm.core.state import State
from common.diagnostics import closest, printable

if TYPE_CHECKING:
    from common.sourcemap import Symbol

_NUMBER = r"0[xX][0-9a-fA-F]{1,16}|[0-9]{1,20}"
_NAME = r"\[(?P<address>\S+)\]|(?P<name>[#%&]?[\w$.]+)(?:\+(?P<plus>\S+)|\[(?P<index>\S+)\])?"

_LONGEST_SHOWN = 60
_MOST_LISTED = 12
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\"})


class Place(NamedTuple):
    """Instructions write only registers and cells. A constant's `number` is its value."""

    space: Literal["register", "cell", "pc", "constant"]
    number: int


PC = Place("pc", 0)


class Change(NamedTuple):
    """One write, perhaps of the same value. `old` is None for a cell that was unset."""

    place: Place
    old: Cell | None
    new: Cell


class BadName(Exception):
    """Its text says why a name stands for no place."""

    def __init__(self, reason: str, help: str | None = None) -> None:
        super().__init__(reason)
        self.help = help


# From a name to its place.


def find_place(machine: Machine, text: str) -> Place:
    """What `r1`, `pc`, `total`, `table+2`, `table[2]`, `17` or `[17]` stands for. Raises `BadName`."""
    name, offset = split_name(machine, text) or (text, None)
    if name is None:
        return _cell(machine, offset or 0)
    meant = meaning(machine, name)
    if meant is None:
        raise BadName("no register or data label has that name", names_help(machine, name))
    if isinstance(meant, Place):
        if offset is not None:
            raise BadName("only a label takes an offset")
        return meant
    if meant.kind == "code" and not machine.rewritable:
        raise BadName("it labels an instruction, which never changes")
    if offset is not None and meant.kind == "constant" and not meant.size:
        raise BadName("only a label takes an offset")
    if offset is not None or labels_data(machine, meant):
        return _cell(machine, meant.value + (offset or 0))
    return Place("constant", meant.value)


def split_name(machine: Machine, text: str) -> tuple[str | None, int | None] | None:
    """The word and the number in a place's name: `table+2` has both. None if the text has another form."""
    found = re.fullmatch(_NAME, text)
    if not found:
        return None
    name, digits = found["name"], found["address"] or found["plus"] or found["index"]
    number = number_of(machine, digits) if digits else None
    if digits and number is None:
        return None
    if name and (address := number_of(machine, name)) is not None:
        return None, address + (number or 0)
    return name, number


def place_named(machine: Machine, text: str) -> Place | None:
    try:
        return find_place(machine, text)
    except BadName:
        return None


def find_result(machine: Machine, text: str) -> Place:
    """A place whose value after a run is the same on every engine. Raises `BadName`."""
    place = find_place(machine, text)
    if place == ("register", machine.condition):
        raise BadName("it is the condition register, which compiled code need not keep")
    return place


def meaning(machine: Machine, word: str) -> "Symbol | Place | None":
    """The program's own names come first. `$` asks for the machine's, which take any letter case."""
    if word in machine.symbols_by_name:
        return machine.symbols_by_name[word]
    if machine.isa.labels_ignore_case:
        for symbol in machine.symbols:
            if symbol.name.lower() == word.lower():
                return symbol
    plain = word.removeprefix("$").lower()
    if plain and (register := machine.register_named(plain)) is not None:
        return Place("register", register)
    if plain in ("pc", machine.pc_name.lower()):
        return PC
    return _unwritten_label(machine, word)


def labels_data(machine: Machine, symbol: "Symbol") -> bool:
    """Whether a name stands for a cell that can change.

    A 3AA constant does if it is a data cell's address, because `adr Name` uses it as that cell's label.
    A constant of `.equ` has the size 0, and is only ever a number.
    """
    if symbol.kind == "constant":
        is_address = symbol.size > 0 and 0 <= symbol.value < machine.memory_size
        return is_address and not machine.instruction_at(symbol.value)
    return symbol.kind == "data" or machine.rewritable


def data_names(machine: Machine) -> list[str]:
    registers = [name for name in machine.registers if not name.startswith("_")]
    labels = [symbol.name for symbol in machine.symbols if symbol.kind != "code" or machine.rewritable]
    return [*labels, *registers]


def names_help(machine: Machine, unknown: str = "") -> str:
    known = data_names(machine)
    if likely := unknown and closest(unknown, known):
        return f"did you mean '{likely}'?"
    if machine.memory_size and not (machine.program.source_map or machine.symbols):
        return "labels come from the map: use the source, or assemble it with asm -g"
    if not known:
        return "the program has no names for data, but an address such as [0] will do"
    return f"the names are {', '.join(known[:_MOST_LISTED])}{', ...' * (len(known) > _MOST_LISTED)}"


def number_of(machine: Machine, word: str) -> int | None:
    """The value of `17`, `0x11`, or a number in the machine's own spelling, such as `x3000`."""
    if re.fullmatch(_NUMBER, word):
        return int(word, 16 if "x" in word.lower() else 10)
    number = machine.isa.number(word)
    return None if number is None or meaning(machine, word) else number  # `b1` may be a register's name


def _unwritten_label(machine: Machine, word: str) -> "Symbol | None":
    """An area of the machine, or one of the labels that disassembly invents for want of a map."""
    from common.sourcemap import Symbol

    if area := machine.areas.get(word):
        return Symbol(word, "data", area.start, 0, len(area))
    if machine.program.source_map or not re.fullmatch("[LVv](0|[1-9][0-9]{0,9})", word):
        return None
    address = int(word[1:])
    if word[0] == "L":
        return Symbol(word, "code", address, 0) if address <= len(machine.code) else None
    return Symbol(word, "data", address, 0) if address < machine.memory_size else None


def _cell(machine: Machine, address: int) -> Place:
    if not 0 <= address < machine.memory_size:
        raise BadName(f"it is outside the memory of {machine.memory_size:,} cells")
    return Place("cell", address)


# From a place to its value and its name.


def is_hidden(machine: Machine, place: Place) -> bool:
    if place.space == "cell":
        return place.number >= machine.memory_size
    return place.space == "register" and machine.registers[place.number].startswith("_")


def worth_showing(machine: Machine, changes: Sequence[Change]) -> list[Change]:
    """Many instructions set every flag, so a flag that keeps its value is left out beside other writes."""
    visible = [change for change in changes if not is_hidden(machine, change.place)]
    return [
        Change(place, old, new)
        for place, old, new in visible
        if old != new or place.space != "register" or machine.register_range(place.number) != range(2)
    ] or visible


def value_at(state: State, place: Place) -> Cell | None:
    if place.space == "register":
        return state.memory.registers[place.number]
    if place.space == "cell":
        return state.memory.read(place.number)
    return state.pc if place == PC else place.number


def place_text(machine: Machine, place: Place) -> str:
    """`r1`, `total`, `table+2`, `stack[0]` or `[17]`, for a register or a cell."""
    if place.space == "register":
        return machine.registers[place.number]
    if place.number in machine.data_labels:
        return machine.data_labels[place.number]
    if machine.rewritable and place.number in machine.code_labels:
        return machine.code_labels[place.number]
    if after := bisect_left(machine.arrays, place.number, key=lambda array: array.value):
        array = machine.arrays[after - 1]
        if place.number - array.value < array.size:
            return f"{array.name}+{place.number - array.value}"
    for name, area in machine.areas.items():
        if place.number in area and name not in machine.symbols_by_name:
            return f"{name}[{place.number - area.start}]"
    return f"[{machine.isa.address_text(place.number)}]"


def value_text(state: State, place: Place, value: Cell | None) -> str:
    if place.space == "register" and isinstance(value, int):
        return state.machine.register_text(place.number, value)
    if value is None:
        return "an instruction" if state.memory.kinds[place.number] == CODE else "unset"
    if not isinstance(value, int) or place.space == "constant":
        return cell_text(value)
    return state.machine.isa.address_text(value) if place == PC else state.machine.isa.value_text(value)


def cell_text(value: Cell, longest: int = _LONGEST_SHOWN) -> str:
    if not isinstance(value, str):
        return repr(value)
    shown = f'"{printable(value[:longest].translate(_ESCAPES))}"'
    return shown if len(value) <= longest else f"{shown}... ({len(value):,} characters)"


def label_before(labels: Mapping[int, str], address: int) -> str | None:
    """`loop` or `loop+2`: the nearest label at or before an address."""
    start = max((labelled for labelled in labels if labelled <= address), default=None)
    if start is None:
        return None
    return labels[start] if start == address else f"{labels[start]}+{address - start}"
