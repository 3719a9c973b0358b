"""Finding the registers and cells that a watch names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.places import Place
from common.diagnostics import Diagnostic, Refused, closest, excerpt

# A name, with what an earlier run appended to it if the text was saved filled in.
_IN_TEXT = re.compile(
    r"(?P<name>\w++)(?P<offset>\+[0-9]{1,9}\b)?"
    r"(?P<filled>(?:\[[0-9]+\])?(?:=\.\.\.)?(?:=-?[0-9]++(?:\.[0-9]+)?\b(?:\(@?\w+, [0-9]+\))?)++)?"
)
_IN_LIST = re.compile(r"\[?(?P<address>[0-9]{1,20})\]?|(?P<name>.+?)(?P<offset>\+[0-9]{1,20})?", re.DOTALL)
_MOST_LISTED = 12


class Mention(NamedTuple):
    name: str
    place: Place


Piece = str | Mention


def pieces_of_text(machine: Machine, text: str) -> list[Piece]:
    """Free text, cut at every word that is a register or stands for a cell."""
    names = _Names(machine)
    pieces: list[Piece] = []
    end = 0
    for found in _IN_TEXT.finditer(text):
        name, offset = found["name"], found["offset"] or ""
        # In `n+1` the sum is the writer's own, unless `n` is an array that long.
        is_whole = not offset or 0 < int(offset) < names.size(name)
        if place := names.place(name, int(offset or 0) if is_whole else 0):
            pieces += [text[end : found.start()], Mention(name + offset if is_whole else name, place)]
            end = found.end() if is_whole else found.end("name")
    return [*pieces, text[end:]]


def pieces_of_names(machine: Machine, wanted: Sequence[str]) -> list[Piece]:
    """A line for each of `r1`, `total`, `table+2` or `[17]`. Raises `Refused` for all that name nothing."""
    names = _Names(machine)
    pieces: list[Piece] = []
    problems = []
    for word in dict.fromkeys(wanted):
        found = _IN_LIST.fullmatch(word)
        if found and found["address"]:
            shown, place = f"[{found['address']}]", names.cell(int(found["address"]))
        else:
            shown, place = word, names.place(found["name"], int(found["offset"] or 0)) if found else None
        if place:
            pieces += [Mention(shown, place), "\n"]
        else:
            problems.append(names.why_not(word, found["name"] if found else word))
    if problems:
        raise Refused(*problems)
    return pieces


def names_help(machine: Machine) -> str:
    if machine.memory_size and not (machine.program.source_map or machine.symbols):
        return "labels come from the map: run the source, or assemble it with asm -g"
    known = _Names(machine).all()
    if not known:
        return "the program has no names for data, but an address such as [0] can be watched"
    return f"the names are {', '.join(known[:_MOST_LISTED])}{', ...' * (len(known) > _MOST_LISTED)}"


class _Names:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        # A constant counts, because in 3AA `adr Name` makes any constant the address of a cell.
        self.cells = {symbol.name: symbol for symbol in machine.symbols if symbol.kind != "code"}

    def all(self) -> list[str]:
        return [*self.cells, *(name for name in self.machine.registers if not name.startswith("_"))]

    def size(self, name: str) -> int:
        return self.cells[name].size if name in self.cells else 1

    def cell(self, address: int) -> Place | None:
        return Place("cell", address) if 0 <= address < self.machine.memory_size else None

    def place(self, name: str, offset: int) -> Place | None:
        if name in self.cells:
            return self.cell(self.cells[name].value + offset)
        register = self.machine.register_named(name)
        return None if register is None or offset else Place("register", register)

    def why_not(self, word: str, name: str | None) -> Diagnostic:
        machine, help = self.machine, None
        if name is None or name in self.cells:
            reason = f"it is outside the memory of {machine.memory_size:,} cells"
        elif any(symbol.name == name for symbol in machine.symbols):
            reason = "it labels an instruction, which never changes"
        elif name.upper() in ("PC", *machine.isa.registers) and not self.place(name, 0):
            reason, help = "it is the program counter, which no instruction stores to", "--trace follows it"
        elif self.place(name, 0):
            reason = "only a label takes an offset"
        else:
            reason, likely = "no register or data label has that name", closest(name, self.all())
            help = f"did you mean '{likely}'?" if likely else names_help(machine)
        return Diagnostic(f"cannot watch {excerpt(word)}: {reason}", machine.program.name, help=help)
