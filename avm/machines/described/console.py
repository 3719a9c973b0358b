"""The part of `m` that reads and prints."""

from operator import index

from avm.core.ops import Ops, Value
from avm.machines.described.board import Board, whole
from common.diagnostics import excerpt
from common.numbers import parse_decimal
from common.stops import Fault

_MORE_INPUT = "give the program more input"
_LARGEST_READ = range(-(1 << 63), 1 << 63)


class Console:
    """A read is a fault at the end of the input, unless `at_end` says what it gives there."""

    __slots__ = ("_board", "_ops")
    _board: Board
    _ops: Ops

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

        def refuse(word: str | None) -> Fault:
            if word is None:
                return Fault("the program needs a number, but the input has ended", _MORE_INPUT)
            if parse_decimal(word) is None:
                help = "the input is whole decimal numbers, separated by blanks or line ends"
                return Fault(f"the program needs a number, but the input has {excerpt(word)}", help)
            return Fault(f"the input {excerpt(word)} is not in the range {allowed[0]} to {allowed[-1]}")

        return self._ops.read_int(allowed, refuse, "number: ")

    def read_character(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.read_character(), at_end)

    def read_byte(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.read_byte(), at_end)

    def peek_byte(self, at_end: int | None = None) -> Value:
        return _unless_ended(self._ops.peek_byte(), at_end)

    def key_waiting(self) -> bool:
        return self._ops.key_waiting()


def _unless_ended(code: Value, at_end: int | None) -> Value:
    if code >= 0:
        return code
    if at_end is None:
        raise Fault("the program needs a character, but the input has ended", _MORE_INPUT)
    return index(at_end)
