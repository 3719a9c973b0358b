"""Which cells there are, and which values a place can take."""

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE, EQUAL, GREATER, LESS, UNORDERED
from avm.core.places import Place, cell_text, place_text
from avm.core.state import State
from avm.debugger.errors import DebugError


def cell_at(machine: Machine, address: int) -> Place:
    if not 0 <= address < machine.memory_size:
        wanted, first, last = map(machine.isa.address_text, (address, 0, machine.memory_size - 1))
        extent = f"has the addresses {first} to {last}" if machine.memory_size else "is empty"
        raise DebugError(f"address {wanted} is outside memory, which {extent}")
    return Place("cell", address)


def fitted(state: State, place: Place, value: Cell) -> Cell:
    """The value as the place will hold it. Refuses what no program could have put there."""
    machine = state.machine
    name = place_text(machine, place)
    if place.space == "cell" and state.memory.kinds[place.number] == CODE:
        raise DebugError(f"cell {place.number} holds an instruction, which cannot be changed")
    if not isinstance(value, int):
        if place.space == "register" or not machine.typed:
            raise DebugError(f"{name} holds only ints, not {cell_text(value)}")
        return value
    if place == ("register", machine.condition) and conditions(machine):
        if value not in conditions(machine).values():
            raise DebugError(f"{name} is one of {', '.join(conditions(machine))}")
        return value
    allowed = machine.register_range(place.number) if place.space == "register" else machine.ints
    if value not in allowed and allowed == machine.ints:
        value = machine.isa.word_value(value)
    if value not in allowed:
        extent = f"only {allowed[0]}" if allowed[0] == allowed[-1] else f"{allowed[0]} to {allowed[-1]}"
        raise DebugError(f"{value} does not fit {name}, which holds {extent}")
    return value


def word_size(machine: Machine) -> int:
    """2 to the power of the bits that a cell needs."""
    return 1 << (machine.ints[-1] - machine.ints[0]).bit_length()


def as_signed(machine: Machine, value: int) -> int:
    """On a machine whose words have no sign, a word with its top bit set counts as negative."""
    size = word_size(machine)
    return value - size if _holds_bare_bits(machine) and size // 2 <= value < size else value


def _holds_bare_bits(machine: Machine) -> bool:
    return machine.ints == range(word_size(machine))


def conditions(machine: Machine) -> dict[str, int]:
    """The condition register's values, by their names."""
    if (register := machine.condition) is None:
        return {}
    texts = {machine.register_text(register, value): value for value in (LESS, EQUAL, GREATER, UNORDERED)}
    return {text: value for text, value in texts.items() if text.isalpha()}
