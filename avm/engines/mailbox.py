"""How Python and native code talk: through memory, as calls either way are slow.

The mailbox lies just before the run's flat memory:

| words | scratch | powers of ten | input | output | counters | table | profile | runs | is_code |

The last four have an item for each code address. An item of the table is a *slot*, which holds a decoded
instruction for the native interpreter:

| handler | own handler | region | entry | fields ... |

The handler is the instruction's own, unless a compiled region has an entry there.
"""

from array import array
from collections.abc import Iterator
from itertools import compress, count
from struct import Struct

from avm.core import heap
from avm.core.machine import Machine
from avm.core.memory import PAGE, Layout
from avm.core.ops import STRING
from avm.core.state import State
from avm.engines.routines.numbers import LARGEST_POWER, powers_of_ten

MOST_COUNTERS = 1 << 17

SLOT_BYTES = 32
OWN_HANDLER, REGION, ENTRY, FIELDS = 2, 4, 6, 8
# An item of the profile: how often a jump has led there, 1 more than the number of the slot of the latest
# computed one, and the sum of the distances from fp to sp at those times.
HEAT, SITE, DEPTHS, PROFILE_BYTES = 0, 4, 8, 16
_ARRIVALS = Struct("<IIq")

_WORDS = (
    *("PC", "FUEL"),
    *("READ", "READ_DONE", "READ_END"),  # DONE is where the latest whole instruction left off
    *("PRINTED", "PRINTED_DONE", "PRINT_END"),
    *("MOST_CHARACTERS", "WORK"),
    *("COMPILED_STEPS", "CROSSINGS", "STORES", "RESERVE", "PARSED"),
)
_PC, _FUEL, _READ, _READ_DONE, _READ_END, _PRINTED, _PRINTED_DONE, _PRINT_END, _MOST, _WORK = range(10)
COMPILED_STEPS, CROSSINGS, STORES, _RESERVE = range(10, 14)

_SCRATCH, _SCRATCH_BYTES = 128, 96
_POWERS = 256
_WINDOW = _POWERS + 16 * (2 * LARGEST_POWER + 1)
_MARGIN = 64
_STRETCH = 256  # words
_ZEROS = bytes(8 * _STRETCH)
_SPARE_SLOTS = 1 << 16  # around the loaded code, for instructions that the program makes itself

_WORK_A_SLICE = 1 << 24  # characters compared


class Addresses:
    """Where each part lies, if the mailbox starts at `start`."""

    def __init__(self, machine: Machine, buffer_bytes: int, start: int = 0) -> None:
        self.start, self.buffer_bytes = start, buffer_bytes
        self.slots = _code_addresses(machine)
        self.longest = max(row.size for row in machine.isa.rows)
        items = len(self.slots) + self.longest  # the pc may run past the last
        self.output = start + _WINDOW + buffer_bytes + _MARGIN
        self.counters = -(-(self.output + buffer_bytes + _MARGIN) // 64) * 64
        self.table = self.counters + 8 * MOST_COUNTERS
        self.profile = self.table + items * SLOT_BYTES
        self.runs = self.profile + items * PROFILE_BYTES
        self.is_code = self.runs + items * 8
        end = self.is_code + len(machine.code) * machine.rewritable
        self.base = start + -(-(end - start + _MARGIN) // PAGE) * PAGE  # of the flat memory

    def constants(self, layout: Layout) -> dict[str, int]:
        """Those that the native text of routines uses."""
        start, base = self.start, self.base
        header = ("TOP", "END", "CHARACTERS", "FIRST_CELL", "LAST_CELL")
        handles = ("ADDRESS", "ASCII", "WIDE", "LENGTH_SHIFT", "LONGEST_STRING")
        return {
            **{name: start + 8 * index for index, name in enumerate(_WORDS)},
            **{name: base + 8 * getattr(heap, name) for name in header},
            **{name: getattr(heap, name) for name in handles},
            "MARK": heap.MARK & heap.ADDRESS,
            "BASE": base,
            "SCRATCH": start + _SCRATCH,
            "SCRATCH_BYTES": _SCRATCH_BYTES,
            "POWERS": start + _POWERS + 16 * LARGEST_POWER,
            "LARGEST_POWER": LARGEST_POWER,
            "WINDOW": start + _WINDOW,
            "STRING": STRING,
            "WORD_BYTES": layout.word_bytes,
            "KINDS": base + layout.kinds.start,
            "KIND_STEP": layout.kinds.step,
            "INTS": base + layout.ints.start,
            "INT_STEP": layout.ints.step,
            "STRINGS": base + layout.doubles.start,
        }


def _code_addresses(machine: Machine) -> range:
    size = len(machine.code)
    if size <= _SPARE_SLOTS or not machine.rewritable:
        return range(size)
    loaded = list(compress(range(size), machine.code)) or [0]
    return range(max(0, loaded[0] - _SPARE_SLOTS), min(size, loaded[-1] + _SPARE_SLOTS))


def _not_zero(words: memoryview, step: int) -> Iterator[int]:
    """The indexes of the items of `step` words whose first word is not 0. Most stretches are all zeros."""
    for start in range(0, len(words), _STRETCH):
        if not _ZEROS.startswith(stretch := words[start : start + _STRETCH]):
            yield from compress(count(start // step), stretch[::step])


class Mailbox:
    def __init__(self, buffer: memoryview, addresses: Addresses) -> None:
        self.addresses = addresses
        self.words = buffer[:_SCRATCH].cast("q")
        self._buffer = buffer
        self._window = range(0)  # the positions of the input that it holds
        self._edition = 0
        self._has_powers = False

    def part(self, address: int, size: int) -> memoryview:
        start = address - self.addresses.start
        return self._buffer[start : start + size]

    def send(self, state: State, steps: int, most_interpreted: int) -> None:
        fuel = min(steps, most_interpreted)
        input, output, words, addresses = state.input, state.output, self.words, self.addresses
        words[_PC], words[_FUEL], words[COMPILED_STEPS], words[CROSSINGS] = state.pc, fuel, 0, 0
        words[_RESERVE] = steps - fuel
        words[_MOST], words[_WORK] = min(state.most_characters, 1 << 62), _WORK_A_SLICE
        window, size = self._window, addresses.buffer_bytes
        is_running_out = window.stop - input.position < len(window) // 2 + 1 and input.fetched > window.stop
        if (
            input.edition != self._edition
            or not window.start <= input.position <= window.stop
            or is_running_out
            or not window
        ):
            data = input.at_hand(size)
            self._buffer[_WINDOW : _WINDOW + len(data) + 2] = data + b"\0\n"
            self._window, self._edition = range(input.position, input.position + len(data)), input.edition
        start = addresses.start + _WINDOW
        words[_READ] = words[_READ_DONE] = start + input.position - self._window.start
        words[_READ_END] = start + len(self._window)
        words[_PRINTED] = words[_PRINTED_DONE] = addresses.output
        words[_PRINT_END] = addresses.output + (
            size if output.limit is None else min(size, output.limit - output.size)
        )

    def receive(self, state: State, steps: int) -> bool:
        """Gives whether native code has used up its steps, and not stopped at an instruction."""
        words, addresses = self.words, self.addresses
        state.pc = words[_PC]
        state.steps += steps - words[_FUEL] - words[_RESERVE]
        state.input.position = self._window.start + words[_READ_DONE] - addresses.start - _WINDOW
        if printed := words[_PRINTED_DONE] - addresses.output:
            state.output.write_bytes(self.part(addresses.output, printed))
        return words[_FUEL] == 0

    def take_counts(self, address: int, size: int) -> list[tuple[int, int]]:
        """The index and the value of each counter that is not 0. They all start again."""
        counters = self.part(address, 8 * size).cast("q")
        found = [(index, counters[index]) for index in _not_zero(counters, 1)]
        for index, _ in found:
            counters[index] = 0
        return found

    def take_profile(self) -> list[tuple[int, int, int | None, int]]:
        """Each address that jumps have led to, their number, a computed one, and the sum of the depths."""
        slots, found = self.addresses.slots, []
        items = self.part(self.addresses.profile, len(slots) * PROFILE_BYTES)
        for index in _not_zero(items.cast("q"), PROFILE_BYTES // 8):
            times, slot, depths = _ARRIVALS.unpack_from(items, index * PROFILE_BYTES)
            site = slots.start + slot - 1 if slot else None
            found.append((slots.start + index, times, site, depths))
            _ARRIVALS.pack_into(items, index * PROFILE_BYTES, 0, 0, 0)
        return found

    def provide_powers(self) -> None:
        if not self._has_powers:
            self._buffer[_POWERS:_WINDOW] = array("d", powers_of_ten()).tobytes()
            self._has_powers = True
