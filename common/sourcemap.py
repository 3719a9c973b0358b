"""The map file: the lines and labels that an object file no longer has."""

import json
from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from attrs import evolve, field, frozen

from common.diagnostics import Diagnostic, Refused
from common.numbers import fits
from common.origin import DEEPEST_NESTING, Origin

VERSIONS = (1, 2)  # only macros, includes, `.loc` and float constants need the second
SUFFIX = ".map"

SymbolKind = Literal["code", "data", "constant"]
T = TypeVar("T")


class Symbol(NamedTuple):
    name: str
    kind: SymbolKind
    value: int  # only a constant of 3AA may be a float
    line: int
    size: int = 1  # the cells that a data label covers; 0 for a float or a constant of `.equ`: no address


@frozen
class SourceMap:
    """The first five fields know only the main file, where a call or an `.include` stands for its lines."""

    file: str
    source: Sequence[str]  # kept whole, so that messages stay true after the source is edited
    code_lines: Sequence[int]  # the source line of each code address; 0 for none
    data_lines: Sequence[tuple[int, int]]  # (address, line) wherever a line's data starts
    symbols: Sequence[Symbol]
    # The rest is empty in a program without macros, includes and `.loc`.
    included: Mapping[str, Sequence[str]] = field(factory=dict)
    loc_files: Mapping[str, Sequence[str]] = field(factory=dict)  # no lines if the file could not be read
    code_origins: Sequence[Origin | None] = ()  # one for each of `code_lines`
    data_origins: Sequence[Origin | None] = ()  # one for each of `data_lines`
    symbol_origins: Sequence[Origin | None] = ()  # one for each of `symbols`
    locs: Sequence[Origin | None] = ()  # the compiler's source line of each code address

    @property
    def files(self) -> dict[str, Sequence[str]]:
        """The lines of every assembly file by its name, with the main file first."""
        return {self.file: self.source, **self.included}

    def line_at(self, address: int) -> int | None:
        return (self.code_lines[address] or None) if 0 <= address < len(self.code_lines) else None

    def origin_at(self, address: int) -> Origin | None:
        """The line that holds the instruction itself, which may be in a macro's body or another file."""
        if 0 <= address < len(self.code_origins):
            return self.code_origins[address]
        return Origin(self.file, line) if (line := self.line_at(address)) else None

    def loc_at(self, address: int) -> Origin | None:
        return self.locs[address] if 0 <= address < len(self.locs) else None

    def lines_at(self, address: int) -> list[Origin]:
        """Every line that an instruction belongs to: its own, the calls and includes, and the compiler's."""
        origin, loc = self.origin_at(address), self.loc_at(address)
        return [*(origin.chain() if origin else ()), *([loc] if loc else ())]

    def text_of(self, origin: Origin) -> str | None:
        """None for a line that `.loc` names but could not read."""
        lines = self.source if origin.file == self.file else self.included.get(origin.file)
        lines = lines or self.loc_files.get(origin.file, ())
        return lines[origin.line - 1] if 0 < origin.line <= len(lines) else None

    def starts(self, file: str) -> dict[int, list[int]]:
        """For each line of a file that has code, where that code starts: in a body, once for each call."""
        starts: dict[int, list[int]] = {}
        before: list[Origin] = []
        for address, number in enumerate(self.code_lines):
            if number:
                here = [origin for origin in self.lines_at(address) if origin.file == file]
                for line in {origin.line for origin in here if origin not in before}:
                    starts.setdefault(line, []).append(address)
                before = here
        return starts


_ORIGIN_LISTS = ("code_origins", "data_origins", "symbol_origins", "locs")


def write(source_map: SourceMap, object_lines: Sequence[str]) -> str:
    fields = {
        "version": 1,
        "object_sha256": _digest(object_lines),
        "file": source_map.file,
        "source": source_map.source,
        "code_lines": source_map.code_lines,
        "data_lines": source_map.data_lines,
        "symbols": [symbol._asdict() for symbol in source_map.symbols],
    }
    if source_map.code_origins or any(isinstance(symbol.value, float) for symbol in source_map.symbols):
        fields |= {"version": 2, **_origin_fields(source_map)}
    return json.dumps(fields, separators=(",", ":")) + "\n"


def _origin_fields(source_map: SourceMap) -> dict[str, Any]:
    """Each origin is written once, after its parent, and is known by its place in that table, from 1."""
    names = [*source_map.files, *source_map.loc_files]
    file_numbers = {name: number for number, name in enumerate(names)}
    table: list[tuple[int, int, int, str | None]] = []
    numbers = {id(None): 0}  # by identity, since hashing an origin would walk its whole chain

    def number_of(origin: Origin | None) -> int:
        if origin and id(origin) not in numbers:
            table.append((file_numbers[origin.file], origin.line, number_of(origin.parent), origin.macro))
            numbers[id(origin)] = len(table)
        return numbers[id(origin)]

    lists = {key: list(map(number_of, getattr(source_map, key))) for key in _ORIGIN_LISTS}
    return {"included": source_map.included, "loc_files": source_map.loc_files, "origins": table, **lists}


def read(text: str, file: str, object_lines: Sequence[str]) -> SourceMap:
    """Raises `Refused` unless this is a sound map of that very object file."""

    def refuse(problem: str) -> Refused:
        return Refused(
            Diagnostic(f"the map {problem}", file, help="make a new one with asm -g", code="bad-map")
        )

    try:
        fields = json.loads(text)
        if fields["version"] not in VERSIONS:
            raise refuse("is not of version 1 or 2, which this release reads")
        if fields["object_sha256"] != _digest(object_lines):
            raise refuse("belongs to another version of the object file")
        source_map = _checked(fields)
        return source_map if fields["version"] == 1 else _with_origins(source_map, fields)
    except (ValueError, TypeError, LookupError, RecursionError):
        raise refuse("is damaged") from None


def _digest(object_lines: Sequence[str]) -> str:
    """Of the lines, so that a copy with other line ends still matches."""
    return sha256("\n".join(object_lines).encode("utf-8", "backslashreplace")).hexdigest()


def _checked(fields: dict[str, Any]) -> SourceMap:
    source = _lines(fields["source"])

    def line(number: Any) -> int:
        if not 0 <= _typed(number, int) <= len(source):
            raise ValueError(number)
        return int(number)

    def symbol(name: Any, kind: Any, value: Any, size: Any, **rest: Any) -> Symbol:
        if kind not in get_args(SymbolKind):
            raise ValueError(kind)
        is_float = type(value) is float and (kind, size) == ("constant", 0)
        return Symbol(
            _typed(name, str), kind, value if is_float else _number(value), line(rest["line"]), _number(size)
        )

    return SourceMap(
        _typed(fields["file"], str) or "<source>",
        source,
        [line(number) for number in fields["code_lines"]],
        [(_number(address), line(number)) for address, number in fields["data_lines"]],
        [symbol(**entry) for entry in fields["symbols"]],
    )


def _with_origins(source_map: SourceMap, fields: dict[str, Any]) -> SourceMap:
    included, loc_files = (
        {name: _lines(lines) for name, lines in _typed(fields[key], dict).items()}
        for key in ("included", "loc_files")
    )
    files = {source_map.file: source_map.source, **included}
    names = dict(enumerate([*files, *loc_files]))
    origins: dict[int, Origin | None] = {0: None}
    depths = {0: -1}
    for number, (file, line, parent, macro) in enumerate(fields["origins"], 1):
        name, depths[number] = names[file], depths[parent] + 1
        is_in_file = name in loc_files or line <= len(files[name])
        if _number(line) < 1 or not is_in_file or depths[number] > DEEPEST_NESTING:
            raise ValueError(number)
        origins[number] = Origin(name, line, origins[parent], None if macro is None else _typed(macro, str))
    lists: dict[str, Any] = {key: [origins[number] for number in fields[key]] for key in _ORIGIN_LISTS}
    for key, beside in zip(_ORIGIN_LISTS, ("code_lines", "data_lines", "symbols"), strict=False):
        if len(lists[key]) not in (0, len(fields[beside])):
            raise ValueError(key)
    return evolve(source_map, included=included, loc_files=loc_files, **lists)


def _lines(value: Any) -> list[str]:
    return [_typed(text, str) for text in _typed(value, list)]


def _number(value: Any) -> int:
    """No machine has a larger one, and Python refuses to print those that are far larger."""
    if not fits(_typed(value, int), 64):
        raise ValueError
    return int(value)


def _typed(value: Any, expected: type[T]) -> T:
    if type(value) is not expected:
        raise TypeError(value)
    return value
