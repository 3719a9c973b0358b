"""The values that a case names: put into registers and cells before a run, and read back after it."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

import avm
from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.places import BadName, Place, find_result, meaning, number_of, value_at
from avm.core.state import Limits, State
from avm.core.stops import Fault
from avm.core.streams import Input, Output
from avm.engines.run import Run
from avm.grading.cases import Case
from common.diagnostics import closest, excerpt, printable

# Odd, unlike one another and unlike any likely result. As addresses, they are clear of an LC-3's program.
_UNUSUAL, _UNUSUAL_STEP = 0x6A5B, 0x1F2


class CannotStart(Exception):
    """The program lacks what the case needs, such as the routine's label."""


class Start(NamedTuple):
    return_address: int | None
    kept: Mapping[Place, Cell | None]  # what each place of `preserve` must end with
    doubts: Sequence[str]
    stack_depth: int = 0  # just after the call, if that put its return address on the stack

    def has_returned(self, state: State) -> bool:
        """At the return address, which a last routine without its `ret` may reach too."""
        return not self.stack_depth or len(state.machine.stack(state)) < self.stack_depth


def set_up(state: State, case: Case) -> Start:
    """Raises `CannotStart`."""
    machine = state.machine
    kept = _preserved_places(machine, case)
    stack_pointers, call_registers = _registers_of_calls(machine) if kept else (set(), set())
    for place in kept:
        if place.space == "register" and place.number not in stack_pointers | call_registers:
            allowed = machine.register_range(place.number)
            unusual = (_UNUSUAL + _UNUSUAL_STEP * place.number) % allowed.stop | 1
            state.memory.registers[place.number] = min(unusual, allowed.stop - 1)
    doubts = _put_initial_values(state, case)
    for argument in case.push:
        with _trying_to("push an argument"):
            machine.push(state, as_cell(machine, argument))
    before = {place: value_at(state, place) for place in kept}
    if case.call is None:
        return Start(None, before, doubts)
    depth = len(machine.stack(state))
    with _trying_to(f"call {case.call}"):
        return_address = machine.call(state, _routine(machine, case.call))
    if len(machine.stack(state)) > depth:
        return Start(return_address, before, doubts, len(machine.stack(state)))
    # The return address is in a register, such as the LC-3's R7, so that begins with it.
    links = [Place("register", number) for number in call_registers - stack_pointers]
    before |= {link: value_at(state, link) for link in links if link in before}
    return Start(return_address, before, doubts)


def _put_initial_values(state: State, case: Case) -> list[str]:
    """Gives a doubt for each pair of names that overlap. That depends on where the labels lie."""
    setters: dict[Place, str] = {}
    doubts = []
    for name, value in case.initial.items():
        with _trying_to(f"set {name}"):
            places = put_values(state, name, value)
        for earlier in dict.fromkeys(setters[place] for place in places if place in setters):
            what = "cell" if places[0].space == "cell" else "register"
            doubts.append(
                f"case {excerpt(case.name)} sets one {what} twice, as {excerpt(earlier)} "
                f"and as {excerpt(name)}, so only the later value counts"
            )
        setters |= dict.fromkeys(places, name)
    return doubts


def _preserved_places(machine: Machine, case: Case) -> list[Place]:
    """A label stands for its whole array, or for as many cells as `initial` gives it."""
    places = []
    for name in case.preserve:
        with _trying_to(f"preserve {name}"):
            place, given = place_of(machine, name), case.initial.get(name)
        if place.space == "cell":
            cells = len(given) if isinstance(given, list) else 1
            cells = max(cells, extent(machine, place.number) if place.number in machine.data_labels else 1)
            end = min(place.number + cells, machine.memory_size)
            places += [Place("cell", address) for address in range(place.number, end)]
        else:
            places.append(place)
    return places


def _routine(machine: Machine, name: str) -> int:
    labelled = [symbol.value for symbol in machine.symbols if symbol.name == name and symbol.kind == "code"]
    address = labelled[0] if labelled else address_of(machine, name)
    is_data = name in machine.symbols_by_name and not labelled and not machine.rewritable
    if is_data or not 0 <= address < len(machine.code):
        raise BadName("there is no instruction there")
    return address


def _registers_of_calls(machine: Machine) -> tuple[set[int], set[int]]:
    """Those that a push changes, and those that a call does. Odd values in them would wreck the call."""
    state = Run(machine, Limits(), Input(""), Output(lambda text: None), "interp").state
    registers = state.memory.registers
    values = [list(registers)]
    for act in (machine.push, machine.call):
        with suppress(Fault):
            act(state, 0)
        values.append(list(registers))
    first, pushed, called = values
    numbers = range(len(first))
    return {n for n in numbers if pushed[n] != first[n]}, {n for n in numbers if called[n] != pushed[n]}


@contextmanager
def _trying_to(act: str) -> Iterator[None]:
    try:
        yield
    except (BadName, Fault) as problem:
        help = f" ({problem.help})" if problem.help else ""
        raise CannotStart(printable(f"cannot {act}: {problem}{help}")) from None


def place_of(machine: Machine, name: str) -> Place:
    """Raises `BadName`."""
    return find_result(machine, name)


def final_values(
    machine: Machine, result: avm.Result, name: str, expected: Cell | list[Cell]
) -> list[Cell | None]:
    """As many as are expected, and written as those are. Raises `BadName`."""
    place, first = place_of(machine, name), result.value(name)
    wanted = expected if isinstance(expected, list) else [expected]
    if place.space != "cell":
        return [
            _written_like(machine, wanted[0], first, _range_of(machine, place)),
            *[None] * (len(wanted) - 1),
        ]
    if isinstance(expected, str) and _is_text_in_cells(machine, expected):
        text = _text(machine, result, place.number, len(expected))
        return [first if text is None else text]
    cells = enumerate(wanted, place.number)
    return [_written_like(machine, value, _cell(result, address), machine.ints) for address, value in cells]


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
    if (label := meaning(machine, word)) and not isinstance(label, Place):
        return label.value
    if (number := number_of(machine, word)) is not None:
        return number
    likely = closest(word, machine.symbols_by_name)
    raise BadName(f"the program has no label {excerpt(word)}", likely and f"it has '{likely}'")


def extent(machine: Machine, start: int) -> int:
    """How many cells there are from an address to the end of the array that it lies in: at least 1."""
    return max([1, *(array.value + array.size - start for array in machine.arrays if array.value <= start)])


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


def _written_like(machine: Machine, expected: Cell, found: Cell | None, allowed: range) -> Cell | None:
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
