"""Where to stop: breakpoints at instructions, and watchpoints on registers and cells."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from avm.core.machine import Machine
from avm.core.places import Change, Place
from avm.core.probe import Condition, Probe
from avm.core.state import State
from avm.debugger.errors import DebugError
from avm.debugger.expressions import Expression, parse
from avm.debugger.locations import checked_addresses, next_line_with_code

Line = TypeVar("Line", bound=int | tuple[str, int])  # a line of the main file, or a file and a line


class Breakpoint(NamedTuple):
    """A breakpoint has an `address`, and a watchpoint has a `place`."""

    number: int
    address: int | None
    place: Place | None
    condition: Expression | None = None
    every_write: bool = False  # a watchpoint then stops at a write of the same value too
    enabled: bool = True
    temporary: bool = False  # it is deleted once it has stopped the program
    ignore: int = 0  # how many more times it lets the program pass
    more_addresses: tuple[int, ...] = ()  # a line in a macro has an instruction for each macro call

    @property
    def addresses(self) -> tuple[int, ...]:
        return () if self.address is None else (self.address, *self.more_addresses)


class Hit(NamedTuple):
    point: Breakpoint
    change: Change | None = None  # for a watch: just made, or after `reverse`, about to be made
    problem: str | None = None  # why the condition has no value


class Breakpoints:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._points: dict[int, Breakpoint] = {}
        self._numbers_given = 0

    def __iter__(self) -> Iterator[Breakpoint]:
        return iter(list(self._points.values()))

    def __getitem__(self, number: int) -> Breakpoint:
        if number not in self._points:
            raise DebugError(f"there is no breakpoint or watchpoint {number}")
        return self._points[number]

    def add(
        self, address: int | Sequence[int], condition: str | None = None, temporary: bool = False
    ) -> Breakpoint:
        first, *more = checked_addresses(self._machine, address)
        return self._add(first, None, condition, temporary=temporary, more_addresses=tuple(more))

    def watch(self, place: Place, condition: str | None = None, every_write: bool = False) -> Breakpoint:
        if place.space == "pc":
            message = f"{self._machine.pc_name} is the program counter, which changes at every step"
            raise DebugError(message, "step follows it, and break @7 stops when it is 7")
        return self._add(None, place, condition, every_write=every_write)

    def set_lines(self, lines: Iterable[Line] | Mapping[Line, str | None]) -> dict[Line, int]:
        """Break at these source lines only, each with its condition if `lines` is a mapping.

        A line without an instruction stops at a later one. The result says which, for each line.
        """
        conditions = lines if isinstance(lines, Mapping) else dict.fromkeys(lines)
        for condition in conditions.values():
            self._parsed(condition)  # a mistake must be found before anything is deleted
        for point in self:
            if point.address is not None:
                self.delete(point.number)
        stops = {}
        for line, condition in conditions.items():
            file, number = line if isinstance(line, tuple) else (None, line)
            if found := next_line_with_code(self._machine, number, file):
                stops[line], addresses = found
                self.add(addresses, condition)
        return stops

    def delete(self, number: int) -> None:
        del self._points[self[number].number]

    def enable(self, number: int, enabled: bool = True) -> None:
        self._points[number] = self[number]._replace(enabled=enabled)

    def set_condition(self, number: int, condition: str | None) -> None:
        self._points[number] = self[number]._replace(condition=self._parsed(condition))

    def ignore(self, number: int, count: int) -> None:
        """Let the program pass so many times, forwards or backwards, before it stops there again."""
        self._points[number] = self[number]._replace(ignore=max(0, count))

    @property
    def addresses(self) -> frozenset[int]:
        return frozenset(address for point in self if point.enabled for address in point.addresses)

    @property
    def can_stop(self) -> bool:
        return any(point.enabled for point in self)

    def long_ignored(self, passes: int) -> list[Breakpoint]:
        """The breakpoints without a condition that will let the program pass at least so many times."""
        ignored = (point for point in self._points.values() if point.ignore >= passes)
        return [point for point in ignored if point.enabled and point.addresses and not point.condition]

    def probe(
        self, plain: Probe, others: Sequence[int | Condition], left_out: Sequence[Breakpoint] = ()
    ) -> Probe:
        """What the engines must stop at: these points, some other addresses, and what `plain` watches."""
        stops: list[int | Place | Condition] = [*others, *plain.watches]
        for point in self:
            if point.enabled and point not in left_out:
                spots: Sequence[int | Place] = [point.place] if point.place else point.addresses
                stops += (
                    Condition(spot, point.condition.value) if point.condition else spot for spot in spots
                )
        always = {stop for stop in stops if not isinstance(stop, Condition)}
        conditions = tuple(stop for stop in stops if isinstance(stop, Condition) and stop.at not in always)
        spots = [*always, *(condition.at for condition in conditions)]
        return plain._replace(
            breaks=frozenset(spot for spot in spots if isinstance(spot, int)),
            watches=frozenset(spot for spot in spots if isinstance(spot, Place)),
            conditions=conditions,
        )

    def breaks(self, state: State) -> list[Hit]:
        """The breakpoints that hold at the next instruction."""
        points = self._points.values()
        return _holding(
            state, [Hit(point) for point in points if state.pc in point.addresses and point.enabled]
        )

    def watches(self, state: State, written: Sequence[Change]) -> list[Hit]:
        """The watchpoints that hold after these writes."""
        seen = [
            Hit(point, change)
            for change in written
            for point in self._points.values()
            if point.place == change.place and point.enabled and (point.every_write or _differs(change))
        ]
        return _holding(state, seen)

    def not_ignored(self, hits: Sequence[Hit]) -> list[Hit]:
        """The other hits use up one of their passes."""
        kept = []
        for hit in hits:
            number = hit.point.number
            if (passes := self[number].ignore) and not hit.problem:
                self.ignore(number, passes - 1)
            else:
                kept.append(hit)
        return kept

    def _add(
        self, address: int | None, place: Place | None, condition: str | None, **kind: Any
    ) -> Breakpoint:
        point = Breakpoint(self._numbers_given + 1, address, place, self._parsed(condition), **kind)
        self._points[point.number] = point
        self._numbers_given += 1
        return point

    def _parsed(self, condition: str | None) -> Expression | None:
        return None if condition is None else parse(self._machine, condition)


def _holding(state: State, candidates: list[Hit]) -> list[Hit]:
    """Those whose condition holds. A condition that has no value stops the program too."""
    hits = []
    for hit in candidates:
        try:
            if hit.point.condition is None or hit.point.condition.value(state):
                hits.append(hit)
        except DebugError as error:
            hits.append(hit._replace(problem=str(error)))
    return hits


def _differs(change: Change) -> bool:
    """Unlike `!=`, this tells 1 from 1.0, and finds a NaN the same as itself."""
    old, new = change.old, change.new
    return repr(old) != repr(new) if isinstance(old, float) or isinstance(new, float) else old != new
