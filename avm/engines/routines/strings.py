"""Routines on the strings of `avm.core.heap`. They take and give handles."""

from avm.core.heap import (
    ADDRESS,
    ASCII,
    CHARACTERS,
    LENGTH_SHIFT,
    LONGEST_STRING,
    MARK,
    TRAILER,
    WIDE,
    size_of,
    spare_for,
)
from avm.core.state import State
from avm.engines.routines.table import native, routine

_LONG_STRING = 1 << 16

native("""
def start_of(string):
    return BASE + (string & ADDRESS)

def shift_of(string):  # turns a count of characters into one of bytes
    return 2 if string & WIDE else 0

def size_of(string):
    return length(string) << shift_of(string)

def allocate(count, wide, spare):
    top = int64[TOP]
    size = count << shift_of(wide)
    if count > LONGEST_STRING or top + size + 8 + spare > int64[END]:
        raise
    int64[BASE + top + size] = spare << 32 | MARK
    int64[TOP] = top + size + 8 + spare
    return count << LENGTH_SHIFT | wide | top

def copy(target, source, size):
    if size > 128:
        return copy_memory(target, source, size)
    end = target + size
    beyond = int64[end]  # whole words are quicker than bytes, but the last one goes too far
    while target < end:
        int64[target] = int64[source]
        target += 8
        source += 8
    int64[end] = beyond

def put(target, index, string):
    at = start_of(target) + (index << shift_of(target))
    if shift_of(target) == shift_of(string):
        return copy(at, start_of(string), size_of(string))
    index = 0
    while index < length(string):
        int32[at + 4 * index] = byte[start_of(string) + index]
        index += 1

def spend(work):  # so that a loop over long strings still comes back to look at the clock
    int64[WORK] -= work
    return int64[WORK] < 0
""")


def text_of(state: State, string: int) -> str:
    if string >> LENGTH_SHIFT > _LONG_STRING:
        state.check_clock()
    return state.memory.heap.text(string)


@routine(
    """
def length(string):
    return string >> LENGTH_SHIFT
""",
    effect=None,
    bounds=range(LONGEST_STRING + 1),
)
def length(_: State, string: int) -> int:
    return string >> LENGTH_SHIFT


@routine(
    """
def character(string, index):
    return int32[start_of(string) + 4 * index] if string & WIDE else byte[start_of(string) + index]
""",
    effect=None,
    bounds=range(0x110000),
)
def character(state: State, string: int, index: int) -> int:
    if string & WIDE:
        return ord(state.memory.heap.text(part(state, string, index, index + 1)))
    return state.memory.buffer[(string & ADDRESS) + index]


@routine(
    """
def part(string, start, end):
    return (end - start) << LENGTH_SHIFT | (string & (WIDE | ADDRESS)) + (start << shift_of(string))
""",
    effect=None,
    result="string",
)
def part(_: State, string: int, start: int, end: int) -> int:
    """It shares the characters of the whole."""
    return (end - start) << LENGTH_SHIFT | (string & (WIDE | ADDRESS)) + start * (4 if string & WIDE else 1)


@routine(
    """
def of_character(code):
    if code < 0x80:
        return 1 << LENGTH_SHIFT | ASCII + code
    string = allocate(1, WIDE, 0)
    if string != FAILED:
        int32[start_of(string)] = code
    return string
""",
    effect="heap",
    result="string",
)
def of_character(state: State, code: int) -> int:
    return 1 << LENGTH_SHIFT | ASCII + code if code < 0x80 else state.memory.heap.new(chr(code))


@routine(
    """
def join(left, right):
    if length(left) == 0 or length(right) == 0:
        return right if length(left) == 0 else left
    count = length(left) + length(right)
    end = start_of(left) + size_of(left)
    added = length(right) << shift_of(left)
    has_room = int32[end] == MARK and added <= int32[end + 4] and count <= LONGEST_STRING
    if has_room and right & ~left & WIDE == 0:
        int64[end + added] = (int32[end + 4] - added) << 32 | MARK
        joined = left + (length(right) << LENGTH_SHIFT)
    else:
        joined = allocate(count, (left | right) & WIDE, (size_of(left) >> 1) + 16)
        if joined == FAILED:
            raise
        put(joined, 0, left)
    put(joined, length(left), right)
    return joined
""",
    effect="heap",
    result="string",
)
def join(state: State, left: int, right: int) -> int:
    """In the spare bytes after `left` if it can, and otherwise in a copy with new spare bytes."""
    if not (left >> LENGTH_SHIFT and right >> LENGTH_SHIFT):
        return left if left >> LENGTH_SHIFT else right
    heap, wide = state.memory.heap, (left | right) & WIDE
    count, end = (left >> LENGTH_SHIFT) + (right >> LENGTH_SHIFT), (left & ADDRESS) + size_of(left)
    mark, spare = TRAILER.unpack_from(heap.buffer, end)
    spare -= size_of(right | wide)
    if left & WIDE == wide and mark == MARK and spare >= 0 and count <= LONGEST_STRING:
        address = left & ADDRESS
        TRAILER.pack_into(heap.buffer, end + size_of(right | wide), MARK, spare)
    else:
        address = heap.allocate(count, count * (4 if wide else 1), spare_for(size_of(left)))
        heap.put(address, left, wide)
    heap.put(address + size_of(left | wide), right, wide)
    return count << LENGTH_SHIFT | wide | address


@routine(
    """
def repeat(string, times):
    count = length(string) * times
    whole = allocate(count, string & WIDE, 0)
    if whole == FAILED or count == 0:
        return whole
    put(whole, 0, string)
    done = length(string)
    while done < count:
        put(whole, done, part(whole, 0, done if 2 * done < count else count - done))
        done *= 2
    return whole
""",
    effect="heap",
    result="string",
)
def repeat(state: State, string: int, times: int) -> int:
    heap, count, size = state.memory.heap, (string >> LENGTH_SHIFT) * times, size_of(string) * times
    address = heap.allocate(count, size)
    heap.buffer[address : address + size] = heap.view(string).tobytes() * times
    return count << LENGTH_SHIFT | string & WIDE | address


@routine(
    """
def compare(first, second):
    shorter = length(first) if length(first) < length(second) else length(second)
    index = 0
    if shorter > 8 and (first | second) & WIDE == 0:
        while index + 8 <= shorter and int64[start_of(first) + index] == int64[start_of(second) + index]:
            index += 8
    while index < shorter and character(first, index) == character(second, index):
        index += 1
    if index > 64 and spend(index):
        raise
    if index < shorter:
        return character(first, index) - character(second, index)
    return length(first) - length(second)
""",
    effect="heap",
)
def compare(state: State, first: int, second: int) -> int:
    """Below 0, 0 or above 0, as `first` comes before `second`, equals it or comes after it."""
    one, other = text_of(state, first), text_of(state, second)
    return (one > other) - (one < other)


@routine(
    """
def find(string, wanted):
    start = 0
    while start + length(wanted) <= length(string):
        index = 0
        while index < length(wanted) and character(string, start + index) == character(wanted, index):
            index += 1
        if index == length(wanted):
            return start
        if spend(index + 1):
            raise
        start += 1
    return -1
""",
    effect="heap",
    bounds=range(-1, LONGEST_STRING + 1),
)
def find(state: State, string: int, wanted: int) -> int:
    return text_of(state, string).find(text_of(state, wanted))


@routine(
    """
def check_room(string):
    if int64[CHARACTERS] + length(string) > int64[MOST_CHARACTERS]:
        raise
""",
    effect="heap",
)
def check_room(state: State, string: int) -> None:
    """Before a string is stored. Near the memory limit this fails, and the evaluator counts exactly."""
    if state.memory.heap.header[CHARACTERS] + (string >> LENGTH_SHIFT) > state.most_characters:
        raise state.memory_limit()


# The twin of `Memory.count_string`.
native("""
def note_string(cell, string):
    characters = int64[CHARACTERS] + length(string)
    if byte[KINDS + cell * KIND_STEP] == STRING:
        characters -= length(int64[STRINGS + cell * 8])
    if cell > int64[LAST_CELL] or cell < int64[FIRST_CELL]:
        int64[LAST_CELL] = cell if cell > int64[LAST_CELL] else int64[LAST_CELL]
        int64[FIRST_CELL] = cell if cell < int64[FIRST_CELL] else int64[FIRST_CELL]
    int64[CHARACTERS] = characters
""")
