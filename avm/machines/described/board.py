"""Where a description's registers and cells lie, and how values get into them.

Everything here uses only operators and `if`, so the compiler can run it on placeholders.
"""

from collections.abc import Sequence
from functools import cached_property
from operator import index
from typing import Any

from avm.core.ops import Ops, Value
from common.description.definition import FLAG, Description, Register
from common.description.forms import Behaviour
from common.description.mistakes import DescriptionMistake
from common.description.words import Bits, Word
from common.isa import InstructionSet
from common.stops import Fault

_SIGNED_64 = Bits(64, signed=True)


class Board:
    def __init__(self, description: Description, isa: InstructionSet) -> None:
        self.description, self.isa = description, isa
        self.words = description.words
        self.registers = list(description.registers)
        self.cells = description.cells  # those that `m.memory` reaches
        self.cells_used = self.cells  # with those that `reserve_cells` has given out
        self.ints = stored_range(self.words)
        words = [self.words, *(each.word for each in self.registers if each.word is not FLAG)]
        self.widest = max(words, key=lambda word: word.size)
        # What fits at least one of its words.
        self.accepted = range(
            min(each.accepted.start for each in words), max(each.accepted.stop for each in words)
        )

    def reserve_register(self, name: str) -> int:
        """A hidden register, for the machine's own bookkeeping."""
        self.registers.append(Register(f"_{name}_", Bits(32), 0))
        return len(self.registers) - 1

    def reserve_cells(self, count: int) -> range:
        self.cells_used += count
        return range(self.cells_used - count, self.cells_used)

    def get(self, ops: Ops, number: Value) -> Value:
        register = self._register(ops, number)
        return 0 if register.is_constant else unpacked(register.word, ops.get(number))

    def set(self, ops: Ops, number: Value, value: Value) -> None:
        register, value = self._register(ops, number), whole(ops, value)
        if register.word is FLAG:
            ops.set(number, int(value != 0))
        elif not register.is_constant:
            ops.set(number, fitted(register.word, value, register.name))

    def _register(self, ops: Ops, number: Value) -> Register:
        """Instructions that differ only in which of several alike registers they name share their code."""
        return self.registers[ops.look_up(self._first_alike.__getitem__, number) if ops.tracing else number]

    @cached_property
    def _first_alike(self) -> list[int]:
        kinds = [(each.word, each.word is FLAG, each.is_constant) for each in self.registers]
        return [kinds.index(each) for each in kinds]

    def load(self, ops: Ops, cpu: Any, address: Value) -> Value:
        address = self.checked(ops, address)
        if device := self._device(ops, self.description.readers, address):
            if (value := device(cpu)) is None:
                raise DescriptionMistake(f"the device at address {address} returns nothing for a load")
            return self.words.wrap(whole(ops, value))
        # Where a stack of wider cells shares `ints`, the debugger may have put too much into this one.
        is_exact = self.ints == self.words.values
        return ops.load(address) if is_exact else self.words.wrap(ops.load(address))

    def store(self, ops: Ops, cpu: Any, address: Value, value: Value) -> None:
        address, value = self.checked(ops, address), fitted(self.words, whole(ops, value), "a cell")
        if device := self._device(ops, self.description.writers, address):
            device(cpu, unpacked(self.words, value))
        else:
            ops.store(address, value)

    def keep_in_evaluator_if_needed(self, ops: Ops, function: Behaviour) -> None:
        """The compiler sees only `m`, so it must never run a function that touches anything else."""
        if ops.tracing and not self.description.is_built_in:
            from avm.machines.described.outside_state import outside_state

            ops.rarely(function in outside_state(self.description))

    def checked(self, ops: Ops, address: Value) -> Value:
        address = self.description.wrap_address(whole(ops, address))
        if not 0 <= address < self.cells:
            text = self.isa.address_text
            has = f"has the addresses {text(0)} to {text(self.cells - 1)}" if self.cells else "has no cells"
            raise Fault(f"address {text(index(address))} is outside memory, which {has}")
        return address

    def _device(
        self, ops: Ops, devices: Sequence[tuple[range, Behaviour, bool]], address: Value
    ) -> Behaviour | None:
        """The devices are in address order, so an ordinary address needs one or two comparisons."""
        if not devices or address < devices[0][0].start or address >= devices[-1][0].stop:
            return None
        for covered, function, takes_address in devices:
            if covered.start <= address < covered.stop:
                self.keep_in_evaluator_if_needed(ops, function)
                return _with_address(function, address) if takes_address else function
        return None


def _with_address(device: Behaviour, address: Value) -> Behaviour:
    return lambda *arguments: device(*arguments, address)


def whole(ops: Ops, value: Value) -> Value:
    if ops.tracing and not isinstance(value, bool | float):
        return value
    try:
        return index(value)
    except TypeError:
        help = "/ gives a fraction: divide with // or m.quotient" if isinstance(value, float) else None
        raise DescriptionMistake(f"expected a whole number, found {value!r}", help) from None


def fitted(word: Word, value: Value, place: str) -> Value:
    """What is stored when the value is assigned to a word."""
    if word.wraps:
        return _SIGNED_64.wrap(value) if word.size == _SIGNED_64.size else word.wrap(value)
    low, high = word.values[0], word.values[-1]
    if not low <= value <= high:
        raise Fault(f"overflow: {value} does not fit {place}, which holds {low} to {high}")
    return value if high in _SIGNED_64.values else _SIGNED_64.wrap(value)


def stored_range(word: Word) -> range:
    """An unsigned word of 64 bits is stored as a signed one."""
    return word.values if word.values[-1] in _SIGNED_64.values else _SIGNED_64.values


def unpacked(word: Word, stored: Value) -> Value:
    return stored if word.values[-1] in _SIGNED_64.values else word.wrap(stored)


def split(word: Word, value: Value, count: int, little_endian: bool) -> list[Value]:
    """A value that spans several cells, in the order of their addresses."""
    parts = [value // word.size**place % word.size for place in range(count)] if count > 1 else [value]
    return parts if little_endian else parts[::-1]


def joined(word: Word, parts: Sequence[Value], little_endian: bool) -> Value:
    if len(parts) == 1:
        return parts[0]
    low_first = parts if little_endian else parts[::-1]
    return sum(part % word.size * word.size**place for place, part in enumerate(low_first))
