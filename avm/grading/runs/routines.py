"""Starting a run as a case says: with its values in place, and perhaps in the middle of a call."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.places import BadName, Place, value_at
from avm.core.state import State
from avm.core.stops import Fault
from avm.core.storage import Limits
from avm.core.streams import Input, Output
from avm.grading.runs.values import address_of, as_cell, extent, place_of, put_values
from avm.grading.specs.cases import Case
from common.diagnostics import excerpt, printable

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
    state = State(machine, Limits(), Input(""), Output(lambda text: None))
    machine.start(state)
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
