"""Where a motion is heading. In recursion the address alone cannot tell, as deeper calls come there too."""

from collections.abc import Iterable
from typing import NamedTuple

from attrs import frozen

from avm.core.probe import Condition
from avm.core.state import State


@frozen
class _AtMost:
    """A test of a register. Two that are equal share their compiled code, as two lambdas would not."""

    register: int
    most: int

    def __call__(self, state: State) -> bool:
        return state.memory.registers[self.register] <= self.most


class Target(NamedTuple):
    addresses: frozenset[int] = frozenset()
    is_shallow: _AtMost | None = None  # rules out deeper calls

    @classmethod
    def at_any_depth(cls, addresses: Iterable[int]) -> "Target":
        return cls(frozenset(addresses))

    @classmethod
    def after_returns(cls, state: State, address: int, returns: int) -> "Target":
        """An address, once so many of the present calls have been left, and all later ones."""
        depth = state.machine.depth_after(state, returns)
        return cls(frozenset([address]), depth and _AtMost(*depth))

    @property
    def stops(self) -> list[int | Condition]:
        """For the engines."""
        test = self.is_shallow
        return [Condition(address, test) if test else address for address in self.addresses]

    def is_reached(self, state: State) -> bool:
        return state.pc in self.addresses and (self.is_shallow is None or self.is_shallow(state))


NOWHERE = Target()
