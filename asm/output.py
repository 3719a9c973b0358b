"""What the assembler gives: the object file, its map, the listing, and the symbols for an editor."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from operator import attrgetter, itemgetter
from typing import NamedTuple, cast

from attrs import evolve, field, frozen

from asm.language import Language
from asm.layout import Layout, size_of
from asm.operands import plain_text
from asm.source import Line, Span, span_of
from asm.symbols import CONSTANT, MACRO, Kind
from common import sourcemap
from common.diagnostics import Diagnostic, Refused, excerpt, printable
from common.image import Image
from common.isa import InstructionSet
from common.limits import MAX_FILE_BYTES
from common.machines import instruction_set
from common.origin import Origin
from common.sourcemap import SourceMap, Symbol, SymbolKind
from common.tables import table

_CELLS_SHOWN = 4  # of one line's data
_STRING_SHOWN = 12


class Expansion(NamedTuple):
    """A program that has directives or expressions."""

    # Each line that was read. An included file follows its `.include`, and a macro's lines follow each call.
    origins: Sequence[Origin]
    texts: Sequence[str]
    plain_lines: Sequence[str]  # those that the parser read, with numbers in the place of expressions


@frozen
class Assembly:
    """An assembled program. `text` is its object file."""

    machine: str
    text: str
    warnings: tuple[Diagnostic, ...]
    image: Image
    source_map: SourceMap
    expansion: Expansion | None = field(default=None, eq=False, repr=False)
    isa: InstructionSet = field(kw_only=True, eq=False, repr=False)

    @isa.default
    def _built_in_isa(self) -> InstructionSet:
        return instruction_set(self.machine)

    @property
    def map_text(self) -> str:
        """The map file, which gives `avm` the source's lines and labels."""
        return sourcemap.write(self.source_map, [self.text.removesuffix("\n")])

    @property
    def expanded(self) -> str:
        """Source for the same object file, without constants, expressions, macros and includes."""
        lines = self.expansion.plain_lines if self.expansion else self.source_map.source
        return "".join(line + "\n" for line in lines)

    def lines_read(self) -> Iterator[tuple[Origin, str]]:
        if self.expansion:
            return zip(self.expansion.origins, self.expansion.texts, strict=True)
        name, lines = self.source_map.file, self.source_map.source
        return ((Origin(name, number), text) for number, text in enumerate(lines, 1))


class Definition(NamedTuple):
    """A symbol for an editor. A label in a macro's body has one for each call, all with the same spans."""

    name: str
    kind: Kind
    value: int | None
    origin: Origin
    span: Span
    references: Sequence[Span]


def assembly_of(image: Image, layout: Layout, locs: Sequence[Origin | None], is_expanded: bool) -> Assembly:
    language, source = layout.language, layout.source
    text = language.isa.write(image)
    if len(text.encode("utf-8", "backslashreplace")) > MAX_FILE_BYTES:
        message = f"the object file would be larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
        raise Refused(Diagnostic(message, source.file, 1, code="too-large"))
    expansion, folded = None, language.operands.folded
    if is_expanded:
        plain = [plain_text(line, folded[line]) if line in folded else line.text for line in language.lines]
        expansion = Expansion(
            [line.origin for line in source.trail], [line.text for line in source.trail], plain
        )
    warnings, source_map = tuple(source.diagnostics()), _source_map(layout, locs)
    return Assembly(language.isa.name, text, warnings, image, source_map, expansion, isa=language.isa)


def definitions_in(language: Language) -> list[Definition]:
    """A line with an error may never have been encoded, so its words are looked up here."""
    faulty = {mistake.origin for _, mistake in language.source.findings}
    for line in language.lines:
        for token in line.tokens if line.origin in faulty else ():
            for noun in {*language.nouns.values(), CONSTANT}:
                language.symbols.refer(token, noun)
    definitions = []
    for symbol in language.symbols:
        span = span_of(symbol.name)
        references = sorted(set(map(span_of, symbol.references)) - {span})
        definitions.append(
            Definition(symbol.name.text, symbol.kind, symbol.value, symbol.name.origin, span, references)
        )
    return definitions


def _source_map(layout: Layout, locs: Sequence[Origin | None]) -> SourceMap:
    language, source = layout.language, layout.source
    code: list[Line | None] = []  # for each address
    data: list[tuple[int, Line]] = []
    for statement in layout.placed:
        size = size_of(statement) if statement.size_varies else statement.size
        address, line = statement.address, statement.line
        if size == 1 and statement.kind == "code" and address == len(code):
            code.append(line)
            continue
        if size and statement.kind == "data" and not (data and data[-1][1] is line):
            data.append((address, line))
        if size and (statement.kind == "code" or language.has_one_memory):
            code += [None] * (address + size - len(code))
            code[address : address + size] = [
                line if statement.kind == "code" or language.runs_data else None
            ] * size
    labels = (
        symbol
        for noun in dict.fromkeys(language.nouns.values())
        for symbol in language.symbols.spaces[noun].values()
    )
    symbols = [(symbol, symbol.value) for symbol in labels]
    symbols += [(symbol, language.constant_in_map(symbol)) for symbol in language.operands.formulas]
    listed = [(symbol, value) for symbol, value in symbols if value is not None]
    (name, lines), *included = source.files.items()
    source_map = SourceMap(
        name,
        lines,
        [
            0 if not line else _main_line(line.origin) if line.origin.parent else line.origin.line
            for line in code
        ],
        [(address, _main_line(line.origin)) for address, line in data],
        [
            Symbol(
                each.name.text, cast("SymbolKind", each.kind), value, _main_line(each.name.origin), each.size
            )
            for each, value in listed
        ],
    )
    has_calls = any(symbol.references for symbol in language.symbols.spaces[MACRO].values())
    if not (included or locs or has_calls):
        return source_map
    return evolve(
        source_map,
        included=dict(included),
        loc_files=source.loc_files,
        code_origins=[line.origin if line else None for line in code],
        data_origins=[line.origin for _, line in data],
        symbol_origins=[symbol.name.origin for symbol, _ in listed],
        locs=[locs[line.loc - 1] if line and line.loc else None for line in code] if locs else (),
    )


def _main_line(origin: Origin) -> int:
    while origin.parent:
        origin = origin.parent
    return origin.line


def listing(assembly: Assembly) -> str:
    """Every line of the source, beside the addresses and contents of what it became."""
    made, source_map = _made_by_line(assembly), assembly.source_map
    rows = [("address", "contents", "line", "source")]
    for origin, text in assembly.lines_read():
        first, *more = made.get(origin) or [("", "")]
        rows.append((*first, _place(origin, source_map), printable(text.expandtabs())))
        rows += [(*item, "", "") for item in more]
    rows += [(*item, "", "") for item in made.get(None, ())]
    lines = table(rows, "><><")
    if source_map.symbols:
        lines += ["", *_symbol_table(source_map, assembly.isa)]
    return "\n".join(lines) + "\n"


def _place(origin: Origin, source_map: SourceMap) -> str:
    """A + marks a line that a macro call gave."""
    return "+" * bool(origin.macro) + printable(
        str(origin.line if origin.file == source_map.file else origin)
    )


def _made_by_line(assembly: Assembly) -> dict[Origin | None, list[tuple[str, str]]]:
    """The address and contents of what each line became. None has what the assembler added."""
    isa, source_map = assembly.isa, assembly.source_map
    made: dict[Origin | None, list[tuple[str, str]]] = defaultdict(list)
    instructions, cells = isa.decode(assembly.image), isa.cells(assembly.image)
    shares_addresses = None in instructions
    data_blocks = sorted(
        (b.addresses for b in assembly.image.blocks if not b.is_code), key=attrgetter("stop")
    )
    for address, instruction in enumerate(instructions):
        if instruction:
            words = " ".join(map(isa.word_text, isa.encode(instruction)))
            made[source_map.origin_at(address)].append((isa.address_text(address), words))
    numbered = [Origin(source_map.file, number) if number else None for _, number in source_map.data_lines]
    starts = zip(
        (start for start, _ in source_map.data_lines), source_map.data_origins or numbered, strict=True
    )
    for (start, origin), (stop, _) in pairwise([*sorted(starts, key=itemgetter(0)), (len(cells), None)]):
        addresses = range(start, min(stop, len(cells)))
        if data_blocks:
            block = data_blocks[bisect_right(data_blocks, start, key=attrgetter("stop"))]
            addresses = range(start, min(addresses.stop, block.stop))
        elif shares_addresses:  # then the next instruction ends this line's data too
            addresses = range(start, next((at for at in addresses if instructions[at]), addresses.stop))
        made[origin] += [
            (isa.address_text(at), _cell_text(cells[at], isa)) for at in addresses[:_CELLS_SHOWN]
        ]
        if len(addresses) > _CELLS_SHOWN:
            made[origin].append(("...", f"to {isa.address_text(addresses[-1])}"))
    return made


def _cell_text(value: int | float | str, isa: InstructionSet) -> str:
    if isinstance(value, str):
        return printable(excerpt(value, _STRING_SHOWN))
    return isa.value_text(value) if isinstance(value, int) else str(value)


def _symbol_table(source_map: SourceMap, isa: InstructionSet) -> list[str]:
    rows = [("kind", "value", "line", "symbol")]
    for symbol, origin in sorted(
        zip_longest(source_map.symbols, source_map.symbol_origins), key=itemgetter(0)
    ):
        place = _place(origin, source_map) if origin else str(symbol.line)
        value = str(symbol.value) if symbol.kind == "constant" else isa.address_text(symbol.value)
        rows.append((symbol.kind, value, place, printable(symbol.name)))
    return table(rows, "<>><")
