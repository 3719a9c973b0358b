"""How Python and native code talk: through memory, after the machine's own, as calls either way are slow.

| pc | fuel | site | room | printed | a number for each print | a renderer's index for each print |
"""

from collections.abc import Callable, Iterable, Sequence
from operator import call, getitem
from typing import Any, NamedTuple

from avm.core.ops import MOST_PRINTED_BYTES
from avm.core.state import State

PC, FUEL, SITE, ROOM, PRINTED = range(5)  # 64-bit words
NO_SITE = -1

MOST_PRINTS = 1 << 14
NUMBERS = 64
RENDERERS = NUMBERS + 8 * MOST_PRINTS
SIZE = RENDERERS + 2 * MOST_PRINTS


class Renderer(NamedTuple):
    render: Callable[[Any], str] | None  # None: the number is the address of a string
    takes_double: bool


class Mailbox:
    def __init__(self, buffer: memoryview, state: State) -> None:
        self.words = buffer[:NUMBERS].cast("q")
        self._ints = buffer[NUMBERS:RENDERERS].cast("q")
        self._doubles = buffer[NUMBERS:RENDERERS].cast("d")
        self._renderers = buffer[RENDERERS:SIZE].cast("H")
        self._state = state

    def send(self, fuel: int) -> None:
        """Each print takes its greatest possible size from `room`, so none can pass the output limit."""
        output, words = self._state.output, self.words
        room = MOST_PRINTS * MOST_PRINTED_BYTES
        words[PC], words[FUEL], words[SITE], words[PRINTED] = self._state.pc, fuel, NO_SITE, 0
        words[ROOM] = room if output.limit is None else min(room, output.limit - output.size)

    def print_all(self, renderers: Sequence[Renderer]) -> None:
        """Nothing but `map`, so that no Python runs for each print."""
        count, string_at = self.words[PRINTED], self._state.memory.strings.__getitem__
        chosen = self._renderers[:count].tolist()
        numbers: Iterable[Any] = self._ints[:count].tolist()
        if any(renderer.takes_double for renderer in renderers):
            views: list[Any] = [self._doubles if double else self._ints for _, double in renderers]
            numbers = map(getitem, map(views.__getitem__, chosen), range(count))
        renders = [render or string_at for render, _ in renderers]
        self._state.output.write("".join(map(call, map(renders.__getitem__, chosen), numbers)))
