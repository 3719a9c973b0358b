"""`m`: what a description's functions see of their machine, during one instruction."""

from collections.abc import Callable
from functools import partial
from operator import index
from typing import Any

from avm.core.machine import Options
from avm.core.ops import Ops, Value
from avm.core.state import State
from avm.machines.described.board import Board, joined, split, whole
from avm.machines.described.stacks import AnyStack
from common.cpu import BaseCpu
from common.description.mistakes import DescriptionMistake
from common.stops import Fault

MORE_INPUT = "give the program more input"
_LARGEST_READ = range(-(1 << 63), 1 << 63)


class Cpu(BaseCpu):
    """`cpu_type` adds the registers. With slots, a misspelt register is an error and not a new attribute."""

    __slots__ = ("_board", "_size", "_target")
    _ops: Ops
    _stack: AnyStack | None
    _read_number: Callable[[Ops, range], Value]
    stack_area: range
    classic: bool
    quiet: bool

    def __init__(self, board: Board, ops: Ops, size: int) -> None:
        self._board, self._ops, self._size = board, ops, size
        self._target: Value = None

    @property
    def pc(self) -> Value:
        """Where the program goes on. At first, that is the next instruction."""
        return self._ops.pc + self._size if self._target is None else self._target

    @pc.setter
    def pc(self, target: Value) -> None:
        self._target = self._board.description.wrap_address(whole(self._ops, target))

    @property
    def memory(self) -> "_Memory":
        return _Memory(self)

    @property
    def stack(self) -> "_Stack":
        return _Stack(self)

    def push(self, value: Value, cells: int = 1) -> None:
        stack = _Stack(self).stack
        parts = split(self._board.words, value, cells, self._board.description.is_little_endian)
        for part in parts[:: stack.step]:
            stack.push(self._ops, self, part)

    def pop(self, cells: int = 1) -> Value:
        stack = _Stack(self).stack
        parts = [stack.pop(self._ops, self) for _ in range(cells)]
        return joined(self._board.words, parts[:: -stack.step], self._board.description.is_little_endian)

    def warn(self, message: str, help: str | None = None) -> None:
        self._ops.ask(State.warn, str(message), help and str(help))

    def signed(self, value: Value, bits: int | None = None) -> Value:
        half = 1 << self._bits(bits) - 1
        return (value + half & 2 * half - 1) - half

    def unsigned(self, value: Value, bits: int | None = None) -> Value:
        return value & (1 << self._bits(bits)) - 1

    # A read is a fault at the end of the input, unless `at_end` says what it gives there.

    def print(self, *parts: Value) -> None:
        """Texts and numbers, with nothing between them or after them."""
        for part in parts:
            if isinstance(part, str):
                self._ops.print_text(part)
            else:
                self._ops.print_int(whole(self._ops, part))

    def print_character(self, code: Value) -> None:
        code = whole(self._ops, code)
        if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise Fault(f"{code} is not the code of a character")
        self._ops.print_character(code)

    def print_byte(self, value: Value) -> None:
        self._ops.print_byte(whole(self._ops, value))

    def print_string(self, address: Value) -> None:
        self._ops.print_cells(self._board.checked(self._ops, address))

    def read_number(self, within: range | None = None, at_end: int | None = None) -> Value:
        if at_end is not None and not self._ops.has_word("number: "):
            return at_end
        wanted = within or self._board.accepted
        allowed = range(max(wanted.start, _LARGEST_READ.start), min(wanted.stop, _LARGEST_READ.stop))
        return self._read_number(self._ops, allowed)

    def read_character(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.read_character(), at_end)

    def read_byte(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.read_byte(), at_end)

    def peek_byte(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.peek_byte(), at_end)

    def key_waiting(self) -> bool:
        return self._ops.key_waiting()

    def _bits(self, bits: int | None) -> int:
        if bits is None and self._board.widest.base != 2:
            raise DescriptionMistake("this machine's words are decimal, so give the number of bits")
        return bits or self._board.widest.width


class _Memory:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu, self._board = cpu, cpu._board

    def __getitem__(self, address: Value) -> Value:
        return self._board.load(self._cpu._ops, self._cpu, address)

    def __setitem__(self, address: Value, value: Value) -> None:
        self._board.store(self._cpu._ops, self._cpu, address, value)

    def __len__(self) -> int:
        return self._board.cells

    def __call__(self, *_: Value) -> None:
        raise DescriptionMistake("m.memory is no function", "write m.memory[address]")

    def read(self, address: Value, cells: int) -> Value:
        parts = [self[address + offset] for offset in range(cells)]
        return joined(self._board.words, parts, self._board.description.is_little_endian)

    def write(self, address: Value, value: Value, cells: int) -> None:
        parts = split(self._board.words, value, cells, self._board.description.is_little_endian)
        for offset, part in enumerate(parts):
            self[address + offset] = part


class _Stack:
    def __init__(self, cpu: Cpu) -> None:
        if cpu._stack is None:
            raise DescriptionMistake("this machine has no stack", "declare one with machine.stack(...)")
        self._cpu, self.stack = cpu, cpu._stack

    @property
    def depth(self) -> Value:
        return self.stack.depth(self._cpu._ops)

    def __getitem__(self, below_top: Value) -> Value:
        return self.stack.load(self._cpu._ops, self._cpu, below_top)

    def __setitem__(self, below_top: Value, value: Value) -> None:
        self.stack.store(self._cpu._ops, self._cpu, below_top, value)


class _RegisterFile:
    def __init__(self, cpu: Cpu, name: str, numbers: range) -> None:
        self._cpu, self._name, self._numbers = cpu, name, numbers

    def __getitem__(self, number: Value) -> Value:
        return self._cpu._board.get(self._cpu._ops, self._register(number))

    def __setitem__(self, number: Value, value: Value) -> None:
        self._cpu._board.set(self._cpu._ops, self._register(number), value)

    def __len__(self) -> int:
        return len(self._numbers)

    def _register(self, number: Value) -> Value:
        ops = self._cpu._ops
        number = number if ops.tracing and ops.is_fixed(number) else index(number)
        if not 0 <= number < len(self._numbers):
            raise Fault(f"there is no register {number}: those of {self._name} are 0 to {len(self) - 1}")
        return self._numbers.start + number


def cpu_type(
    board: Board,
    stack: AnyStack | None,
    stack_area: range,
    options: Options,
    read_number: Callable[[Ops, range], Value],
) -> type[Cpu]:
    """A `Cpu` with an attribute for each of the description's registers and register files."""

    def register(number: int) -> property:
        return property(lambda m: board.get(m._ops, number), lambda m, v: board.set(m._ops, number, v))

    def file(name: str, numbers: range) -> property:
        view: Callable[[Cpu], Any] = lambda m: _RegisterFile(m, name, numbers)  # noqa: E731
        return property(view, partial(refuse, name))

    def refuse(name: str, *_: Value) -> None:
        raise DescriptionMistake(f"m.{name} is several registers", f"choose one, as in m.{name}[d]")

    attributes: dict[str, Any] = {name: file(name, at) for name, at in board.description.files.items()}
    attributes = {name: register(at) for name, at in board.description.register_numbers.items()} | attributes
    attributes |= {"__slots__": (), "_stack": stack, "_read_number": staticmethod(read_number)}
    settings = {"stack_area": stack_area, "classic": options.classic, "quiet": options.quiet}
    return type("m", (Cpu,), settings | attributes)


def _unless_ended(code: Value, at_end: int | None) -> Value:
    if code >= 0:
        return code
    if at_end is None:
        raise Fault("the program needs a character, but the input has ended", MORE_INPUT)
    return index(at_end)
