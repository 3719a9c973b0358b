"""What a run adds to the signed-decimal machine's description: its input."""

import re

from avm.core.ops import Ops, Value
from avm.core.state import State
from avm.core.stops import BadNumber
from avm.engines.routines.input import read_int
from avm.engines.routines.table import routine
from avm.machines.described import DescribedMachine
from avm.machines.described.board import Board
from common.description import Fault
from common.diagnostics import counted, excerpt
from common.machines.signed_decimal import ISA, decimal
from common.numbers import BLANKS, parse_decimal

_GROUPED = r"[+-][0-9][ \t]+[0-9]{4}[ \t]+[0-9]{4}"


class SignedDecimal(DescribedMachine):
    description, isa = decimal, ISA
    takes = ("classic",)

    def new_board(self) -> Board:
        """The file's own input lies in hidden cells, where compiled code can read it."""
        board = super().new_board()
        self.own_input = board.reserve_cells(len(self.program.image.strings))
        self.numbers_read = board.reserve_register("numbers_read")
        return board

    def start(self, state: State) -> None:
        for address, text in zip(self.own_input, self.program.image.strings, strict=True):
            state.memory.write(address, parse_decimal(text) or 0)

    def read_number(self, m: Ops, allowed: range) -> Value:
        """The file's own input comes first, and then standard input."""
        count = m.get(self.numbers_read)
        m.set(self.numbers_read, count + 1)
        if count < len(self.own_input):
            return m.load(self.own_input.start + count)
        try:
            return m.routine("read_grouped", self.ints[0], self.ints[-1], "number: ")
        except BadNumber as bad:
            raise _bad_input(bad.text, count) from None


def _bad_input(word: str | None, count: int) -> Fault:
    if word is None:
        help = "give more numbers, in the file's input part or on standard input"
        return Fault(f"the input has ended, after {counted(count, 'number')}", help)
    problem = "is not a whole number" if parse_decimal(word) is None else "has more than ten digits"
    return Fault(f"the input {excerpt(word)} {problem}")


@routine(
    """
def read_grouped(low, high):
    at = skip_blanks(int64[READ])
    if is_digit(byte[at]) or parse_int(at) == FAILED or int64[PARSED] != at + 2:
        return read_int(low, high)
    middle = next_group()
    last = next_group()
    if int64[PARSED] == int64[READ_END]:
        raise
    if middle == FAILED or last == FAILED:
        return read_int(low, high)
    start = at
    while start > WINDOW and is_gap(byte[start - 1]):
        start -= 1
    if start == WINDOW or byte[start - 1] != ord("\\n"):
        raise
    if pass_word(int64[PARSED]) or byte[int64[READ] - 1] != ord("\\n"):
        raise
    number = ((byte[at + 1] - ord("0")) * 10000 + middle) * 10000 + last
    return -number if byte[at] == ord("-") else number

def next_group():  # four digits, after the gap at PARSED
    while is_gap(byte[int64[PARSED]]):
        int64[PARSED] += 1
    at = int64[PARSED]
    number = parse_int(at) if is_digit(byte[at]) else FAILED
    return number if int64[PARSED] == at + 4 else FAILED

def is_gap(code):
    return code == ord(" ") or code == ord("\\t")
""",
    effect="input",
    bounds=decimal.words.values,
)
def read_grouped(state: State, low: int, high: int, prompt: str) -> int:
    """Like `read_int`, but a whole line such as `+0 0000 0012` is one number, as in a file's input part."""
    input = state.input
    if input.peek_word(prompt) and input.starts_line():
        start, line = input.position, input.read_line() or ""
        if re.fullmatch(_GROUPED, line.strip(BLANKS)):
            input.untaken = None
            return int("".join(line.split()))
        input.position = start
    return read_int(state, low, high, prompt)


MACHINE = SignedDecimal
