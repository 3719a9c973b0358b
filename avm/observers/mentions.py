"""The names in a watch's list, or in its free text."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from avm.core.machine import Machine
from avm.core.places import BadName, Place, find_place, meaning, place_named
from common.diagnostics import Diagnostic, Refused, excerpt

_WORD = re.compile(r"(?P<name>\w++)(?:\+(?P<plus>[0-9]{1,9})\b|\[(?P<index>[0-9]{1,9})\])?")
# What an earlier run appended to a name, if the text was saved filled in.
_FILLING = re.compile(
    r"(?:\[[0-9]+\])?(?:=\.\.\.)?(?:=-?[0-9]++(?:\.[0-9]+)?\b(?:\(@?\w+, (?:step )?[0-9]+\))?)++"
)


class Mention(NamedTuple):
    name: str
    place: Place


Piece = str | Mention


def pieces_of_text(machine: Machine, text: str) -> list[Piece]:
    """Free text, cut at every word that has a value."""
    pieces: list[Piece] = []
    end = position = 0
    while found := _WORD.search(text, position):
        name, position = _name_in(machine, found), found.end("name")
        if name and (place := place_named(machine, name)):
            pieces += [text[end : found.start()], Mention(name, place)]
            filling = _FILLING.match(text, found.start() + len(name))
            end = position = filling.end() if filling else found.start() + len(name)
    return [*pieces, text[end:]]


def pieces_of_names(machine: Machine, wanted: Sequence[str]) -> list[Piece]:
    """A line for each name. Raises `Refused` for all that name nothing."""
    pieces: list[Piece] = []
    problems = []
    for word in dict.fromkeys(wanted):
        try:
            pieces += [Mention(f"[{word}]" if word[:1].isdigit() else word, find_place(machine, word)), "\n"]
        except BadName as problem:
            message = f"cannot watch {excerpt(word)}: {problem}"
            problems.append(Diagnostic(message, machine.program.name, help=problem.help))
    if problems:
        raise Refused(*problems)
    return pieces


def _name_in(machine: Machine, found: re.Match[str]) -> str | None:
    """In `n+1` the sum is the writer's own, unless `n` is an array that long."""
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
