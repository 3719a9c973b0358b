"""Between the values that a spec writes and those that registers and cells hold."""

import re
import sys
from contextlib import suppress

import avm
from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.places import BadName, Place, find_result, meaning, number_of
from avm.core.state import State
from common.diagnostics import closest, excerpt


def place_of(machine: Machine, name: str) -> Place:
    """Raises `BadName`."""
    return find_result(machine, _as_the_program_spells(machine, name))


def final_values(
    machine: Machine, result: avm.Result, name: str, expected: Cell | list[Cell]
) -> list[Cell | None]:
    """As many as are expected, and spelt as those are. Raises `BadName`."""
    place, first = place_of(machine, name), result.value(_as_the_program_spells(machine, name))
    wanted = expected if isinstance(expected, list) else [expected]
    if place.space != "cell":
        return [
            _spelt_like(machine, wanted[0], first, _range_of(machine, place)),
            *[None] * (len(wanted) - 1),
        ]
    if isinstance(expected, str) and _is_text_in_cells(machine, expected):
        text = _text(machine, result, place.number, len(expected))
        return [first if text is None else text]
    cells = enumerate(wanted, place.number)
    return [_spelt_like(machine, value, _cell(result, address), machine.ints) for address, value in cells]


def put_values(state: State, name: str, given: Cell | list[Cell]) -> list[Place]:
    """Gives the places that it has set. Raises `BadName`, also for a value that a place cannot hold."""
    machine = state.machine
    place = place_of(machine, name)
    if place.space == "constant":
        raise BadName("it is a constant")
    if place.space != "cell":
        if isinstance(given, list | float):
            raise BadName("a register holds one whole number")
        number = _fitted(
            address_of(machine, given) if isinstance(given, str) else given, _range_of(machine, place)
        )
        if place.space == "pc":
            state.pc = number
        else:
            state.memory.registers[place.number] = number
        return [place]
    values = given if isinstance(given, list) else [given]
    if isinstance(given, str) and _is_text_in_cells(machine, given):
        values = [*_characters(machine, place.number, given)]
    if place.number + len(values) > machine.memory_size:
        raise BadName("the values run past the end of memory")
    for address, value in enumerate(values, place.number):
        state.memory.write(address, as_cell(machine, value))
    return [Place("cell", place.number + offset) for offset in range(len(values))]


def as_cell(machine: Machine, value: Cell) -> Cell:
    """Raises `BadName` for a value that a cell cannot hold."""
    if isinstance(value, str) and _spells_a_number(machine, value):
        value = address_of(machine, value)
    if isinstance(value, int):
        return _fitted(value, machine.ints)
    if not machine.typed:
        raise BadName("this machine's cells hold only whole numbers")
    return value


def address_of(machine: Machine, text: str) -> int:
    """Of a label, with or without `&`, or a number in the machine's own spelling. Raises `BadName`."""
    word = text.removeprefix("&")
    if (label := meaning(machine, _as_the_program_spells(machine, word))) and not isinstance(label, Place):
        return label.value
    if (number := number_of(machine, word)) is not None:
        return number
    likely = closest(word, machine.symbols_by_name)
    raise BadName(f"the program has no label {excerpt(word)}", likely and f"it has '{likely}'")


def extent(machine: Machine, start: int) -> int:
    """How many cells there are from an address to the end of the array that it lies in: at least 1."""
    return max([1, *(array.value + array.size - start for array in machine.arrays if array.value <= start)])


def _as_the_program_spells(machine: Machine, name: str) -> str:
    """A label comes before a register. Where letter case is ignored, `N` is thus the label `n`."""
    word = re.split(r"[\[+]", name)[0]
    if not machine.isa.labels_ignore_case or word in machine.symbols_by_name:
        return name
    labels = (label for label in machine.symbols_by_name if label.lower() == word.lower())
    return next(labels, word) + name[len(word) :]


def _spells_a_number(machine: Machine, text: str) -> bool:
    """As `&table` does, and `x3000` on a machine that writes its numbers so. Plain digits are text."""
    if text.startswith("&"):
        return text[1:].isidentifier()
    return machine.isa.number(text) is not None and not text.lstrip("+-").isdigit()


def _is_text_in_cells(machine: Machine, text: str) -> bool:
    """Whether it stands for a character in each of several cells."""
    return not machine.typed and not _spells_a_number(machine, text)


def _range_of(machine: Machine, place: Place) -> range:
    if place.space == "register":
        return machine.register_range(place.number)
    return range(len(machine.code)) if place.space == "pc" else machine.ints


def _bit_patterns(allowed: range) -> int:
    """How many values a binary word has, or 0 for any other range, such as that of three digits."""
    size = allowed.stop - allowed.start
    return size if size > 1 and size.bit_count() == 1 and allowed.start in (0, -size // 2) else 0


def _fitted(number: int, allowed: range) -> int:
    """In a word of 16 bits, -1 and 65535 are the same bits."""
    if number in allowed:
        return number
    size = _bit_patterns(allowed)
    if not -size // 2 <= number < size:
        raise BadName(f"{number} is outside the range {allowed.start} to {allowed.stop - 1}")
    return (number - allowed.start) % size + allowed.start


def _spelt_like(machine: Machine, expected: Cell, found: Cell | None, allowed: range) -> Cell | None:
    """A number that was found, as a label, or with or without a sign, if the spec writes it so."""
    if not isinstance(found, int):
        return found
    if isinstance(expected, str) and not expected.isdigit():
        with suppress(BadName):
            return expected if _fitted(address_of(machine, expected), allowed) == found else found
    size = _bit_patterns(allowed)
    if not (size and isinstance(expected, int)) or expected in allowed:
        return found
    return (found + size // 2) % size - size // 2 if expected < 0 else found % size


def _characters(machine: Machine, start: int, text: str) -> list[int]:
    """With zeros to the label's end. A text that fills it ends with a zero only where no label stands."""
    after = start + len(text)
    has_room = after < machine.memory_size and after not in {*machine.data_labels, *machine.code_labels}
    return [*map(ord, text), *[0] * max(extent(machine, start) - len(text), has_room)]


def _text(machine: Machine, result: avm.Result, start: int, length: int) -> str | None:
    """Where cells hold only ints, a text has a character in each. It runs at least to its label's end."""
    end = min(start + max(length, extent(machine, start)), machine.memory_size)
    cells = [_cell(result, address) for address in range(start, end)]
    codes = [cell for cell in cells if isinstance(cell, int) and 0 <= cell <= sys.maxunicode]
    text = "".join(map(chr, codes)).rstrip("\0")
    return text if len(codes) == len(cells) and "".join(text.split()).isprintable() else None


def _cell(result: avm.Result, address: int) -> Cell | None:
    """None past the end of memory."""
    with suppress(KeyError):
        return result.value(address)
    return None
