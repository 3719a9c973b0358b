"""Which cells there are, and which values a place can take."""

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE, EQUAL, GREATER, LESS, UNORDERED
from avm.core.places import Place, cell_text, place_text
from avm.core.state import State
from avm.debugger.errors import DebugError


def cell_at(machine: Machine, address: int) -> Place:
    if not 0 <= address < machine.memory_size:
        extent = f"has the addresses 0 to {machine.memory_size - 1}" if machine.memory_size else "is empty"
        raise DebugError(f"address {address} is outside memory, which {extent}")
    return Place("cell", address)


def check_value(state: State, place: Place, value: Cell) -> None:
    """Refuse what no program could have put there."""
    machine = state.machine
    name = place_text(machine, place)
    if place.space == "cell" and state.memory.kinds[place.number] == CODE:
        raise DebugError(f"cell {place.number} holds an instruction, which cannot be changed")
    if not isinstance(value, int):
        if place.space == "register" or not machine.typed:
            raise DebugError(f"{name} holds only ints, not {cell_text(value)}")
    elif place == ("register", machine.condition) and conditions(machine):
        if value not in conditions(machine).values():
            raise DebugError(f"{name} is one of {', '.join(conditions(machine))}")
    elif value not in (ints := machine.ints):
        raise DebugError(f"{value} does not fit {name}, which holds {ints[0]} to {ints[-1]}")


def conditions(machine: Machine) -> dict[str, int]:
    """The condition register's values, by their names."""
    if (register := machine.condition) is None:
        return {}
    texts = {machine.register_text(register, value): value for value in (LESS, EQUAL, GREATER, UNORDERED)}
    return {text: value for text, value in texts.items() if text.isalpha()}
