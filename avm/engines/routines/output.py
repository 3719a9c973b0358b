"""Routines that print. Native code fills a buffer from PRINTED on, and gives up beyond PRINT_END.

That end is never past the output limit, so the evaluator is the one to meet the limit. The buffer has room
for one number more.
"""

from itertools import takewhile

from avm.core.state import State
from avm.engines.routines.strings import text_of
from avm.engines.routines.table import native, routine
from common.numbers import double_text

native("""
def printed_to(end):
    if end == FAILED or end > int64[PRINT_END]:
        raise
    int64[PRINTED] = end

def encode(at, code):  # one character as UTF-8. Gives the address after it
    more = 0 if code < 0x80 else 1 if code < 0x800 else 2 if code < 0x10000 else 3
    byte[at] = 0xFF80 >> more | code >> 6 * more if more else code
    while more > 0:
        at += 1
        more -= 1
        byte[at] = 0x80 | code >> 6 * more & 0x3F
    return at + 1
""")


@routine(
    """
def print_bytes(packed, count):
    int64[int64[PRINTED]] = packed
    return printed_to(int64[PRINTED] + count)
""",
    effect="output",
)
def print_bytes(state: State, packed: int, count: int) -> None:
    """Up to seven bytes, from the low end of the number."""
    state.output.write_bytes(packed.to_bytes(count, "little"))


@routine(
    """
def print_character(code):
    return printed_to(encode(int64[PRINTED], code))
""",
    effect="output",
)
def print_character(state: State, code: int) -> None:
    state.output.write(chr(code))


@routine(
    """
def print_int(number):
    return printed_to(write_int(int64[PRINTED], number))
""",
    effect="output",
)
def print_int(state: State, number: int) -> None:
    state.output.write_bytes(b"%d" % number)


@routine(
    """
def print_double(number: float):
    return printed_to(write_double(int64[PRINTED], number))
""",
    effect="output",
)
def print_double(state: State, number: float) -> None:
    state.output.write(double_text(number))


@routine(
    """
def print_string(string):
    at = int64[PRINTED]
    if at + size_of(string) > int64[PRINT_END]:
        raise
    if string & WIDE:
        index = 0
        while index < length(string):
            at = encode(at, character(string, index))
            index += 1
    else:
        copy(at, start_of(string), length(string))
        at += length(string)
    int64[PRINTED] = at
""",
    effect="output",
)
def print_string(state: State, string: int) -> None:
    state.output.write(text_of(state, string))


@routine(
    """
def print_cells(cell, end):
    at = int64[PRINTED]
    while cell < end and (int64[INTS + cell * 8] if WORD_BYTES == 8 else int32[INTS + cell * INT_STEP]):
        if at >= int64[PRINT_END]:
            raise
        byte[at] = byte[INTS + cell * INT_STEP]
        at += 1
        cell += 1
    int64[PRINTED] = at
""",
    effect="output",
    reads_cells=True,
)
def print_cells(state: State, cell: int, end: int) -> None:
    state.output.write_bytes(bytes(word & 0xFF for word in takewhile(bool, state.memory.ints[cell:end])))
