"""The map file: the lines and labels that an object file no longer has."""

import json
from collections.abc import Sequence
from hashlib import sha256
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from attrs import frozen

from common.diagnostics import Diagnostic, Refused
from common.numbers import fits

VERSION = 1
SUFFIX = ".map"

SymbolKind = Literal["code", "data", "constant"]
T = TypeVar("T")


class Symbol(NamedTuple):
    name: str
    kind: SymbolKind
    value: int
    line: int
    size: int = 1  # the cells that a data label covers


@frozen
class SourceMap:
    file: str
    source: Sequence[str]  # kept whole, so that messages stay true after the source is edited
    code_lines: Sequence[int]  # the source line of each code address; 0 for none
    data_lines: Sequence[tuple[int, int]]  # (address, line) wherever a line's data starts
    symbols: Sequence[Symbol]

    def line_at(self, address: int) -> int | None:
        return (self.code_lines[address] or None) if 0 <= address < len(self.code_lines) else None


def write(source_map: SourceMap, object_lines: Sequence[str]) -> str:
    fields = {
        "version": VERSION,
        "object_sha256": _digest(object_lines),
        "file": source_map.file,
        "source": source_map.source,
        "code_lines": source_map.code_lines,
        "data_lines": source_map.data_lines,
        "symbols": [symbol._asdict() for symbol in source_map.symbols],
    }
    return json.dumps(fields, separators=(",", ":")) + "\n"


def read(text: str, file: str, object_lines: Sequence[str]) -> SourceMap:
    """Raises `Refused` unless this is a sound map of that very object file."""

    def refuse(problem: str) -> Refused:
        return Refused(Diagnostic(f"the map {problem}", file, help="make a new one with asm -g"))

    try:
        fields = json.loads(text)
        if fields["version"] != VERSION:
            raise refuse(f"is not of version {VERSION}, which this release reads")
        if fields["object_sha256"] != _digest(object_lines):
            raise refuse("belongs to another version of the object file")
        return _checked(fields)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise refuse("is damaged") from None


def _digest(object_lines: Sequence[str]) -> str:
    """Of the lines, so that a copy with other line ends still matches."""
    return sha256("\n".join(object_lines).encode("utf-8", "backslashreplace")).hexdigest()


def _checked(fields: dict[str, Any]) -> SourceMap:
    source = [_typed(text, str) for text in _typed(fields["source"], list)]

    def line(number: Any) -> int:
        if not 0 <= _typed(number, int) <= len(source):
            raise ValueError(number)
        return int(number)

    def symbol(name: Any, kind: Any, value: Any, size: Any, **rest: Any) -> Symbol:
        if kind not in get_args(SymbolKind):
            raise ValueError(kind)
        return Symbol(_typed(name, str), kind, _number(value), line(rest["line"]), _number(size))

    return SourceMap(
        _typed(fields["file"], str) or "<source>",
        source,
        [line(number) for number in fields["code_lines"]],
        [(_number(address), line(number)) for address, number in fields["data_lines"]],
        [symbol(**entry) for entry in fields["symbols"]],
    )


def _number(value: Any) -> int:
    """No machine has a larger one, and Python refuses to print those that are far larger."""
    if not fits(_typed(value, int), 64):
        raise ValueError
    return int(value)


def _typed(value: Any, expected: type[T]) -> T:
    if type(value) is not expected:
        raise TypeError(value)
    return value
