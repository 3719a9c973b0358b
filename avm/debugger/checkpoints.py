"""Saved states to replay from: close together near the present, and ever sparser away from it."""

import sys
from bisect import bisect_right
from itertools import zip_longest
from typing import NamedTuple

from avm.core.probe import Tally
from avm.core.state import Snapshot


class Allowance(NamedTuple):
    """What the history may cost. The first checkpoint and the latest stay, whatever they weigh."""

    checkpoints: int = 128
    bytes: int = 64 << 20
    spacing: float = 5  # between two checkpoints, run for this many times as long as taking one


class Checkpoint(NamedTuple):
    snapshot: Snapshot
    tally: Tally

    @property
    def steps(self) -> int:
        return self.snapshot.steps

    def bytes_beyond(self, earlier: "Checkpoint") -> int:
        """The memory that it does not share with an earlier checkpoint."""
        new, old = self.snapshot, earlier.snapshot
        pairs = zip_longest(new.pages, old.pages[: len(new.pages)])
        unshared = [new.pages, self.tally.runs, *(page for page, other in pairs if page is not other)]
        distinct = {id(part): part for part in unshared}.values()
        return sum(map(sys.getsizeof, distinct)) + (0 if new.device is old.device else new.device_bytes)


class Checkpoints:
    def __init__(self, allowance: Allowance) -> None:
        self._allowance = allowance
        self._kept: list[Checkpoint] = []  # in order of steps
        self._weights: list[int] = []

    def __len__(self) -> int:
        return len(self._kept)

    def at_or_before(self, steps: int) -> Checkpoint:
        return self._kept[self._count_up_to(max(0, steps)) - 1]

    def add(self, checkpoint: Checkpoint) -> None:
        index = self._count_up_to(checkpoint.steps)
        if index and self._kept[index - 1].steps == checkpoint.steps:
            return
        self._kept.insert(index, checkpoint)
        self._weights.insert(index, 0)
        self._weigh(index)
        self._weigh(index + 1)
        self._thin(checkpoint.steps)

    def forget_from(self, steps: int) -> None:
        index = self._count_up_to(steps - 1)
        del self._kept[index:], self._weights[index:]

    def _thin(self, present: int) -> None:
        kept, allowance = self._kept, self._allowance

        def loss(index: int) -> float:
            """The gap that it would leave, which matters less the further away it is."""
            following = kept[min(index + 1, len(kept) - 1)]
            return (following.steps - kept[index - 1].steps) / abs(kept[index].steps - present)

        while len(kept) > 2 and (len(kept) > allowance.checkpoints or sum(self._weights) > allowance.bytes):
            index = min((index for index in range(1, len(kept)) if kept[index].steps != present), key=loss)
            del kept[index], self._weights[index]
            self._weigh(index)

    def _weigh(self, index: int) -> None:
        if 0 < index < len(self._kept):
            self._weights[index] = self._kept[index].bytes_beyond(self._kept[index - 1])

    def _count_up_to(self, steps: int) -> int:
        return bisect_right(self._kept, steps, key=lambda checkpoint: checkpoint.steps)
