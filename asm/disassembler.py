"""The disassembler: an object file as source again, with the map's names or with invented ones."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property
from os import PathLike

from asm.formatter import set_in_columns
from asm.language import Language
from asm.machines import language_for
from asm.source import Source
from common import sourcemap
from common.detect import object_machine, program_text
from common.diagnostics import Diagnostic, Refused
from common.image import Image
from common.isa import Instruction
from common.loader import load_image
from common.machines import check_machine
from common.origin import Origin
from common.sourcemap import SourceMap, Symbol, SymbolKind
from common.text import split_lines

_LONGEST_LINE_READ = 1000


def disassemble(
    text: str | bytes,
    *,
    name: str = "<object>",
    machine: str | PathLike[str] | None = None,
    map_text: str | None = None,
) -> str:
    """Source for the program in an object file, with the real labels if its map is given.

    Raises `Refused` for a faulty object file, and for a map that is not this file's.
    """
    asked = check_machine(machine) if machine else None
    lines = split_lines(text if isinstance(text, str) else program_text(text, name, asked))
    found = object_machine(lines, name, asked)
    if found is None:
        help = "--disassemble reads what asm writes; to see source beside its words, use --listing"
        raise Refused(Diagnostic("this is not an object file", name, 1, help=help, code="wrong-file"))
    language = language_for(found)(Source(name, ()))
    image, instructions = load_image(language.isa, lines, name)
    source_map = None if map_text is None else sourcemap.read(map_text, name + sourcemap.SUFFIX, lines)
    rows = list(language.disassemble(Disassembly(language, image, instructions, source_map)))
    columns = language.column_for(rows)
    return "".join(set_in_columns(row, columns) + "\n" for row in rows)


class Names(dict[int, list[str]]):
    """The names of each address."""

    def first(self) -> dict[int, str]:
        return {address: names[0] for address, names in self.items()}

    def addresses(self) -> dict[str, int]:
        return {name: address for address, names in self.items() for name in names}

    def invent(
        self,
        needed: Iterable[int],
        prefix: str,
        taken: Container[str] = (),
        digits: Callable[[int], str] = str,
    ) -> "Names":
        """Each needed address that has no name gets one such as L12."""
        own = self.addresses()
        for address in set(needed).difference(self):
            name = f"{prefix}{digits(address)}"
            while name in own or name in taken:
                name += "x"
            self[address] = [name]
        return self


class Disassembly:
    """What every language asks of a loaded program."""

    def __init__(
        self,
        language: Language,
        image: Image,
        instructions: Sequence[Instruction | None],
        source_map: SourceMap | None,
    ) -> None:
        self.language, self.image, self.instructions, self.source_map = (
            language,
            image,
            instructions,
            source_map,
        )

    @cached_property
    def _data_lines(self) -> dict[int, int]:
        return dict(self.source_map.data_lines) if self.source_map and self.language.has_one_memory else {}

    def code(self) -> Iterator[tuple[int, Instruction]]:
        return ((address, each) for address, each in enumerate(self.instructions) if each)

    def names(self, kind: SymbolKind, is_usable: Callable[[Symbol], object] = lambda symbol: True) -> Names:
        """Those of the map. It may have been edited, so this leaves out what `asm` would refuse."""
        symbols = self.source_map.symbols if self.source_map else ()
        names = Names()
        for symbol in {symbol.name: symbol for symbol in symbols if symbol.kind == kind}.values():
            if self.language.can_name(symbol.name) and is_usable(symbol):
                names.setdefault(symbol.value, []).append(symbol.name)
        return names

    def jump_targets(self) -> Iterator[int]:
        targets = (self.language.isa.target(instruction, address) for address, instruction in self.code())
        return (target for target in targets if target is not None and 0 <= target <= len(self.instructions))

    def names_used(self, address: int, values: dict[str, int]) -> dict[int, str]:
        """An operand is only a number, but its line of source tells which name it was written as."""
        number = (
            self.source_map.line_at(address) or self._data_lines.get(address) if self.source_map else None
        )
        if not (self.source_map and number):
            return {}
        text = self.source_map.source[number - 1][:_LONGEST_LINE_READ]
        tokens = self.language.lexicon.tokens(text, Origin("", number))
        defined = self.language.definitions(tokens)
        words = self.language.operands.joined(tokens)[self.language.start_of(tokens) + 1 :]
        return {values[word.text]: word.text for word in words if word.text in values and word not in defined}
