"""What the names in an expression stand for, and which values a place can take."""

from collections.abc import Callable

from avm.core.machine import Machine
from avm.core.memory import Cell
from avm.core.ops import CODE, EQUAL, GREATER, LESS, UNORDERED
from avm.core.places import Place, cell_text, place_text
from avm.core.state import State
from avm.debugger.errors import DebugError, did_you_mean
from common.diagnostics import excerpt
from common.sourcemap import Symbol

Counter = Callable[[State], int]


def pc_of(state: State) -> int:
    return state.pc


def steps_of(state: State) -> int:
    return state.steps


def meaning(machine: Machine, name: str) -> Symbol | Place | Counter | int:
    """The program's own names come first. `$` asks for the machine's, which take any letter case."""
    if symbols := [symbol for symbol in machine.symbols if symbol.name == name]:
        return min(symbols, key=lambda symbol: symbol.kind != "data")
    plain = name.removeprefix("$").lower()
    if plain and (register := machine.register_named(plain)) is not None:
        return Place("register", register)
    if plain in ("pc", pc_name(machine).lower()):
        return pc_of
    if plain == "steps":
        return steps_of
    if plain in _conditions(machine):
        return _conditions(machine)[plain]
    help = did_you_mean(name, known_names(machine))
    if not help and machine.program.source_map is None:
        help = "labels need a map: debug the source file, or assemble it with asm -g"
    raise DebugError(f"there is no register or label {excerpt(name)}", help)


def known_names(machine: Machine) -> list[str]:
    registers = [name for name in machine.registers if not name.startswith("_")]
    return [*(symbol.name for symbol in machine.symbols), *registers, pc_name(machine), "steps"]


def pc_name(machine: Machine) -> str:
    """A register that the source can name, but that the machine does not store, is its pc."""
    return next((name for name in machine.isa.registers if machine.register_named(name) is None), "pc")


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
    elif place == ("register", machine.condition) and _conditions(machine):
        if value not in _conditions(machine).values():
            raise DebugError(f"{name} is one of {', '.join(_conditions(machine))}")
    elif value not in (ints := machine.ints):
        raise DebugError(f"{value} does not fit {name}, which holds {ints[0]} to {ints[-1]}")


def _conditions(machine: Machine) -> dict[str, int]:
    if (register := machine.condition) is None:
        return {}
    texts = {machine.register_text(register, value): value for value in (LESS, EQUAL, GREATER, UNORDERED)}
    return {text: value for text, value in texts.items() if text.isalpha()}
