"""From what a user calls a spot in the code, such as `12`, `loop+2` or `@7`, to its address."""

import re
from collections.abc import Sequence
from functools import lru_cache

from avm.core.machine import Machine
from avm.core.places import Place, labels_data, meaning, number_of
from avm.core.state import State
from avm.debugger.errors import DebugError, did_you_mean
from avm.debugger.expressions import parse
from common.diagnostics import excerpt

_MOST_LISTED = 8
_LINE = re.compile(r"(?:(.+):)?([0-9]{1,20})")
_LABEL = re.compile(r"(.+?)(?:\s*\+\s*(\S+))?", re.DOTALL)


def locate(state: State, text: str) -> int:
    """The first of `locate_all`."""
    return locate_all(state, text)[0]


def locate_all(state: State, text: str) -> list[int]:
    """The instruction that `12`, `lib.asm:12`, `loop`, `loop+2`, `@7`, `0x7`, `x3000` or `*7` names.

    A line in a macro names one instruction for each call of the macro. Without a map there are no lines,
    so `12` is an address too.
    """
    machine = state.machine
    if text.startswith("*"):
        return [check_instruction(machine, parse(machine, text[1:], as_address=True).integer(state))]
    if machine.program.source_map and (given := _LINE.fullmatch(text)):
        file = given[1] and file_named(machine, given[1])
        if found := next_line_with_code(machine, int(given[2]), file):
            return found[1]
        raise DebugError(f"there is no instruction on or after line {given[2]}{f' of {file}' * bool(file)}")
    given = _LABEL.fullmatch(text)
    offset = number_of(machine, given[2] or "0") if given else None
    name, offset = (given[1], offset) if given and offset is not None else (text, 0)
    return [check_instruction(machine, _address_named(machine, name) + offset)]


def next_line_with_code(machine: Machine, line: int, file: str | None = None) -> tuple[int, list[int]] | None:
    """That line if it has instructions, or else the next that has, and where they start."""
    for number, starts in _starts_by_line(machine, file):
        if number >= line > 0 and (addresses := [start for start in starts if machine.instruction_at(start)]):
            return number, addresses
    return None


def file_named(machine: Machine, name: str) -> str:
    """The program's file that has this path, or whose path ends so."""
    source_map = machine.program.source_map
    files = [*source_map.files, *source_map.loc_files] if source_map else [machine.program.name]
    if name in files:
        return name
    if found := [file for file in files if _ends_with(file, name)]:
        if len(found) > 1:
            raise DebugError(f"{excerpt(name)} may be {' or '.join(found)}")
        return found[0]
    if found := [file for file in files if _ends_with(name, file)]:
        return max(found, key=len)
    if _ends_with(machine.program.name, name):  # the object file stands for its source
        return files[0]
    help = did_you_mean(name, files) or f"it is made of {', '.join(files[:_MOST_LISTED])}"
    raise DebugError(f"the program has no file {excerpt(name)}", help)


def check_instruction(machine: Machine, address: int) -> int:
    """Where a program can write its own code, any cell may hold an instruction by the time it runs."""
    if machine.instruction_at(address) or (machine.rewritable and 0 <= address < len(machine.code)):
        return address
    raise DebugError(f"there is no instruction at address {machine.isa.address_text(address)}")


def checked_addresses(machine: Machine, addresses: int | Sequence[int]) -> list[int]:
    return [
        check_instruction(machine, each)
        for each in ([addresses] if isinstance(addresses, int) else addresses)
    ]


@lru_cache(1)
def _starts_by_line(machine: Machine, file: str | None) -> list[tuple[int, list[int]]]:
    """Remembered, as it takes a walk through the whole program, and a front end sets many lines at once."""
    source_map = machine.program.source_map
    return sorted(source_map.starts(file or source_map.file).items()) if source_map else []


def _ends_with(path: str, end: str) -> bool:
    return f"/{path}".replace("\\", "/").endswith(f"/{end}".replace("\\", "/"))


def _address_named(machine: Machine, name: str) -> int:
    labels = {symbol.name: symbol.value for symbol in machine.symbols if symbol.kind == "code"}
    if name in labels:
        return labels[name]
    meant = meaning(machine, name)
    if meant and not isinstance(meant, Place):
        if isinstance(meant.value, int) and (machine.rewritable or not labels_data(machine, meant)):
            return meant.value
        raise DebugError(f"{excerpt(name)} names no instruction", f"to stop when it changes: watch {name}")
    if (address := number_of(machine, name.removeprefix("@"))) is not None:
        return address
    if not machine.program.source_map:
        help = "name an address, as in @12; or debug the source file, or assemble it with asm -g"
        raise DebugError("without a map there are no lines, and only the labels of disassembly", help)
    help = did_you_mean(name, labels) or "name a line, a label, or an address as in @12"
    raise DebugError(f"there is no label {excerpt(name)}", help)
