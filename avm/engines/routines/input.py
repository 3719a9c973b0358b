"""Routines that read. Native code sees a window of the input, from READ to READ_END, and gives up at its end.

After the window stand a byte 0 and a line end, which stop every scan.
"""

from collections.abc import Callable
from typing import TypeVar

from avm.core.state import State
from avm.engines.routines.numbers import double_in, int_in
from avm.engines.routines.table import native, routine

Number = TypeVar("Number", int, float)

native("""
def pass_word(end):  # and the rest of its line, if that is blank
    at = end
    while byte[at] != ord("\\n") and is_blank(byte[at]):
        at += 1
    if not is_blank(byte[end]) or at == int64[READ_END]:
        raise
    int64[READ] = at + 1 if byte[at] == ord("\\n") else end

def decode(at):  # one character of UTF-8. The address after it is left in PARSED
    code = byte[at]
    more = 0 if code < 0x80 else 1 if code < 0xE0 else 2 if code < 0xF0 else 3
    int64[PARSED] = at + 1 + more
    if more == 0:
        return code
    if not 0xC2 <= code <= 0xF4:
        raise
    least = 0x80 if more == 1 else 0x800 if more == 2 else 0x10000
    code &= 0x3F >> more
    while more > 0:
        at += 1
        if byte[at] & 0xC0 != 0x80:
            raise
        code = code << 6 | byte[at] & 0x3F
        more -= 1
    return code if least <= code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF else FAILED

def has_zero_byte(word):
    return (word - 0x0101010101010101) & ~word & 0x8080808080808080
""")


def _take_number(state: State, prompt: str, parse: Callable[[str | None], Number]) -> Number:
    number = parse(state.input.peek_word(prompt))
    state.input.take_word()
    return number


@routine(
    """
def has_word():
    int64[READ] = skip_blanks(int64[READ])
    return 1 if int64[READ] < int64[READ_END] else FAILED
""",
    effect="input",
    bounds=range(2),
)
def has_word(state: State, prompt: str) -> int:
    return int(state.input.peek_word(prompt) is not None)


@routine(
    """
def read_int(low, high):
    number = parse_int(skip_blanks(int64[READ]))
    if number == FAILED or not low <= number <= high or pass_word(int64[PARSED]):
        raise
    return number
""",
    effect="input",
)
def read_int(state: State, low: int, high: int, prompt: str) -> int:
    return _take_number(state, prompt, lambda word: int_in(word, low, high))


@routine(
    """
def read_double() -> float:
    number = parse_double(skip_blanks(int64[READ]))
    if number != number or pass_word(int64[PARSED]):
        raise
    return number
""",
    effect="input",
    result="double",
)
def read_double(state: State) -> float:
    return _take_number(state, "", double_in)


@routine(
    """
def read_line():
    at = int64[READ]
    end = at
    seen = 0
    while not has_zero_byte(int64[end] ^ 0x0A0A0A0A0A0A0A0A):  # eight bytes with no line end
        seen |= int64[end]
        end += 8
    while byte[end] != ord("\\n"):
        seen |= byte[end]
        end += 1
    wide = WIDE if seen & 0x8080808080808080 else 0
    line = allocate(end - at, wide, 0)
    if line == FAILED or end >= int64[READ_END]:
        raise
    int64[READ] = end + 1
    if not wide:
        copy(start_of(line), at, end - at)
        return line
    count = 0
    while at < end:
        code = decode(at)
        if code == FAILED:
            raise
        int32[start_of(line) + 4 * count] = code
        at = int64[PARSED]
        count += 1
    int64[start_of(line) + 4 * count] = MARK
    return part(line, 0, count)
""",
    effect="input",
    result="string",
)
def read_line(state: State) -> int:
    return state.memory.heap.new(state.input.read_line() or "")


@routine(
    """
def peek_byte():
    return byte[int64[READ]] if int64[READ] < int64[READ_END] else FAILED
""",
    effect="input",
    bounds=range(-1, 256),
)
def peek_byte(state: State) -> int:
    found = state.input.peek_bytes(1)
    return found[0] if found else -1


@routine(
    """
def read_byte():
    found = peek_byte()
    int64[READ] += 1
    return found
""",
    effect="input",
    bounds=range(-1, 256),
)
def read_byte(state: State) -> int:
    found = peek_byte(state)
    state.input.position += found >= 0
    return found


@routine(
    """
def read_character():
    code = decode(int64[READ])
    int64[READ] = int64[PARSED]
    return code if int64[READ] <= int64[READ_END] else FAILED
""",
    effect="input",
    bounds=range(-1, 0x110000),
)
def read_character(state: State) -> int:
    """A byte that is no part of a character counts as U+FFFD."""
    text = state.input.peek_bytes(4).decode("utf-8", "surrogateescape")[:1]
    state.input.position += len(text.encode("utf-8", "surrogateescape"))
    return -1 if not text else 0xFFFD if "\udc80" <= text <= "\udcff" else ord(text)


@routine(
    """
def key_waiting():
    return 1 if int64[READ] < int64[READ_END] else FAILED
""",
    effect="input",
    bounds=range(2),
)
def key_waiting(state: State) -> int:
    return int(state.input.key_waiting())
