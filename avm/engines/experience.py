"""What the runs of one program have shown, and the code that the engines have made for it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from avm.core.machine import Machine

T = TypeVar("T")

_MOST_KEPT = 32


class Experience:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.heat: Counter[int] = Counter()  # how often a jump or a branch has led to each address
        self.jumps: defaultdict[int, set[int]] = defaultdict(set)  # where each jump has gone
        self.depths: dict[int, int | None] = {}  # by address: how far sp lies above fp, if always the same
        self.evaluated: Counter[str] = Counter()  # the evaluator's steps, by mnemonic
        self.wrong_guesses: set[Hashable] = set()
        self.rewrites: Counter[int] = Counter()  # how often each cell has changed after it was decoded
        self.forms: dict[int, list[Hashable]] = {}  # of the instructions seen in a cell that keeps changing
        self._kept: dict[Hashable, Any] = {}

    @staticmethod
    def of(machine: Machine) -> "Experience":
        if Experience not in machine.compiled:
            machine.compiled[Experience] = Experience(machine)
        return cast(Experience, machine.compiled[Experience])

    def note_arrivals(self, address: int, times: int, depth: int | None) -> None:
        self.heat[address] += times
        if self.depths.setdefault(address, depth) != depth:
            self.depths[address] = None

    def kept(self, key: Hashable, new: Callable[[], T]) -> T:
        """Each probe needs code of its own. What has not been used for longest is dropped."""
        self._kept[key] = self._kept.pop(key) if key in self._kept else new()
        found = self._kept[key]
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return cast(T, found)
