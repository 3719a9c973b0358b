"""3AA's "Control of Memory Values", for every machine: a list or a text in which names get their values."""

import re
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

from avm.core.machine import Machine
from avm.core.places import (
    BadName,
    Change,
    Place,
    cell_text,
    find_place,
    meaning,
    number_of,
    place_named,
    split_name,
    value_at,
    value_text,
)
from avm.core.state import State
from avm.debugger.errors import DebugError
from avm.debugger.expressions import parse
from avm.debugger.views.positions import origin_at
from avm.debugger.views.slots import expression_text
from common.diagnostics import Diagnostic, Refused, excerpt

_WORD = re.compile(r"(?P<name>\w++)(?:\+(?P<plus>[0-9]{1,9})\b|\[(?P<index>[0-9]{1,9})\])?")
_BRACKETS = re.compile(r"((?:(?<!\w)\w++)?\[(?:[^][]|\[[^][]{0,200}+\]){1,200}+\])")  # nested once at most
# The values that an earlier run put after a name, in a text that was saved with them filled in.
_FILLING = re.compile(
    r"(?:\[x?[0-9A-F]+\])?(?:=\.\.\.)?"
    r"(?:=(?:x[0-9A-F]++|-?[0-9]++(?:\.[0-9]+)?(?:e[+-][0-9]+)?)\b(?:\(@?[\w./:]+, (?:step )?[0-9]+\))?)++"
)


class Mention(NamedTuple):
    name: str
    place: Place


class Formula(NamedTuple):
    """Something that is worked out from the state, such as `[sp - 1]`. It has no history."""

    name: str
    value_text: Callable[[State], str]


Piece = str | Mention | Formula


def pieces_of_text(machine: Machine, text: str) -> list[Piece]:
    """Free text, cut at every word that has a value."""
    pieces: list[Piece] = []
    end = position = 0
    while found := _WORD.search(text, position):
        name, position = _name_in(machine, found), found.end("name")
        if name and (place := place_named(machine, name)):
            shows_line = name == "PC" and place.space == "pc" and machine.isa.watches_pc_as_line
            pieces += [
                text[end : found.start()],
                Formula(name, _next_line) if shows_line else Mention(name, place),
            ]
            filling = _FILLING.match(text, found.start() + len(name))
            end = position = filling.end() if filling else found.start() + len(name)
    return [*pieces, text[end:]]


def pieces_with_expressions(machine: Machine, text: str) -> list[Piece]:
    """Like `pieces_of_text`, but `[r1]`, `table[r1]` and a line that is one expression get values too."""
    pieces: list[Piece] = []
    for line in text.splitlines(keepends=True):
        if formula := _formula(machine, line.strip()):
            before, _, after = line.partition(formula.name)
            pieces += [before, formula, after]
            continue
        plain = ""
        for index, part in enumerate(_BRACKETS.split(line)):
            if index % 2 and (piece := _formula(machine, part) or _numbered_cell(machine, part)):
                pieces += [*pieces_of_text(machine, plain), piece]
                plain = ""
            else:
                plain += part
        pieces += pieces_of_text(machine, plain)
    return pieces


def pieces_of_names(machine: Machine, wanted: Sequence[str]) -> list[Piece]:
    """A line for each name. Raises `Refused` with a message for each that names nothing."""
    pieces: list[Piece] = []
    problems = []
    for word in dict.fromkeys(wanted):
        name = f"[{word}]" if word[:1].isdigit() or number_of(machine, word) is not None else word
        try:
            pieces += [
                ("[" in word and _formula(machine, word)) or Mention(name, find_place(machine, word)),
                "\n",
            ]
        except BadName as problem:
            message = f"cannot watch {excerpt(word)}: {problem}"
            problems.append(Diagnostic(message, machine.program.name, help=problem.help))
    if problems:
        raise Refused(*problems)
    return pieces


def _formula(machine: Machine, text: str) -> Formula | None:
    """None for what is no expression, and for a plain name or number, which is better shown otherwise."""
    if split_name(machine, text):
        return None
    try:
        expression = parse(machine, text)
    except DebugError:
        return None

    def value_text(state: State) -> str:
        try:
            return expression_text(state, expression)
        except DebugError as error:
            return f"({error})"

    return None if expression.is_constant and not expression.is_address else Formula(text, value_text)


def _numbered_cell(machine: Machine, text: str) -> Mention | None:
    place = place_named(machine, text) if text.startswith("[") else None
    return Mention(text, place) if place else None


def _next_line(state: State) -> str:
    origin = origin_at(state.machine, state.pc)
    return str(origin.line) if origin else f"@{state.pc}"


def _name_in(machine: Machine, found: re.Match[str]) -> str | None:
    """In `n+1` only `n` is a name, unless `n` is an array that has such a cell."""
    name, offset = found["name"], int(found["plus"] or found["index"] or -1)
    meant = meaning(machine, name)
    if meant is None or isinstance(meant, Place):
        return name if meant else None
    if name not in machine.symbols_by_name and name in machine.areas:  # alone, `stack` is just a word
        return found[0] if found["index"] else None
    is_filled = found.string.startswith("=", found.end())
    if found["index"] and not is_filled:
        return found[0]
    is_its_address = found["index"] and offset == meant.value
    return found[0] if 0 < offset < meant.size and not is_its_address else name


DEFAULT_KEEP = 1000


class Switches(NamedTuple):
    change: bool = True  # off: the text stays as it was written
    replace: bool = True  # off: `x=1=2=3`, the history with the oldest value first
    label: bool = False  # `x=3(loop, 7)`: the writing instruction's label, else its line; the sequence number
    line: bool = False  # `x=3(12, 7)`
    address: bool = False  # `x[40]=3`

    @property
    def needs_changes(self) -> bool:
        """Otherwise the state alone fills the text in, and the watch need not be fed."""
        return self.change and (self.label or self.line or not self.replace)


class Write(NamedTuple):
    step: int  # counted from 1
    address: int  # of the instruction
    sequence: int  # the run's writes to memory so far, with this one
    value: int | float | str  # a string in the short form that is shown


class Watch:
    """`drive` or `Debugger.follow` feeds it with the writes to its `places`.

    Only the latest `keep` writes to each place are remembered, so memory stays bounded.
    """

    def __init__(self, machine: Machine, pieces: Sequence[Piece], keep: int = DEFAULT_KEEP) -> None:
        self.machine = machine
        self.pieces = pieces
        named = (piece.place for piece in pieces if isinstance(piece, Mention))
        self.places = frozenset(place for place in named if place.space in ("register", "cell"))
        self.writes: dict[Place, deque[Write]] = {place: deque(maxlen=keep) for place in self.places}
        self._first_steps: dict[Place, int] = {}

    @classmethod
    def of_text(
        cls, machine: Machine, text: str, keep: int = DEFAULT_KEEP, expressions: bool = False
    ) -> Self:
        """From a `.ctl` file's text. Any text will do: words that name nothing stay as they are."""
        return cls(machine, (pieces_with_expressions if expressions else pieces_of_text)(machine, text), keep)

    @classmethod
    def of_names(cls, machine: Machine, names: Sequence[str], keep: int = DEFAULT_KEEP) -> Self:
        """A line for each name. Raises `Refused` if one names nothing."""
        return cls(machine, pieces_of_names(machine, names), keep)

    def feed(self, changes: Sequence[Change], step: int, address: int, stores: int) -> None:
        """All the changes of the instruction at `address`, with `state.steps` and `tally.stores` after it."""
        sequence = stores - sum(change.place.space == "cell" for change in changes)
        for place, _, value in changes:
            sequence += place.space == "cell"
            if place in self.writes:
                shown = cell_text(value) if isinstance(value, str) else value
                self.writes[place].append(Write(step, address, sequence, shown))
                self._first_steps.setdefault(place, step)

    def drop_after(self, step: int) -> None:
        """The run has gone back to where `state.steps` is `step`."""
        for writes in self.writes.values():
            while writes and writes[-1].step > step:
                writes.pop()
        self._first_steps = {place: first for place, first in self._first_steps.items() if first <= step}

    def render(self, state: State, switches: Switches = Switches()) -> str:  # noqa: B008
        """The text, filled in. A place with no write to show has its value from `state`."""
        return "".join(
            piece if isinstance(piece, str) else piece.name + self._filling(piece, state, switches)
            for piece in self.pieces
        )

    def _filling(self, mention: Mention | Formula, state: State, switches: Switches) -> str:
        if not switches.change:
            return ""
        if isinstance(mention, Formula):
            return f"={mention.value_text(state)}"
        place, writes = mention.place, self.writes.get(mention.place, ())
        shown = [writes[-1]] if writes and switches.replace else writes
        values = [self._write_text(state, place, write, switches) for write in shown]
        if not values or not switches.needs_changes:
            values = [value_text(state, place, value_at(state, place))]
        first = self._first_steps.get(place)
        if not switches.replace and first is not None and (not writes or writes[0].step > first):
            values.insert(0, "...")
        has_address = switches.address and place.space == "cell" and not mention.name.startswith("[")
        return f"[{self.machine.isa.address_text(place.number)}]" * has_address + "".join(
            f"={value}" for value in values
        )

    def _write_text(self, state: State, place: Place, write: Write, switches: Switches) -> str:
        value = write.value if isinstance(write.value, str) else value_text(state, place, write.value)
        if not (switches.label or switches.line):
            return value
        label = self.machine.code_labels.get(write.address) if switches.label else None
        where = label or self._line_of(write.address)
        # Writing a register is no change of memory, so it has no sequence number.
        when = write.sequence if place.space == "cell" else f"step {write.step}"
        return f"{value}({where}, {when})"

    def _line_of(self, address: int) -> str:
        source_map, origin = self.machine.program.source_map, origin_at(self.machine, address)
        if source_map and origin:
            return str(origin.line if origin.file == source_map.file else origin)
        return f"@{self.machine.isa.address_text(address)}"
